import psycopg
import pytest
from django.apps import apps
from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from tests.fixtures.rows import rows, stored_rows
from tests.system.experiment import PROBLEM
from tests.system.processes import manage
from vrpweb.accounts.models import Team
from vrpweb.instances.services import store_problem
from vrpweb.local import backups, schema
from vrpweb.local.errors import LocalError
from vrpweb.reports.experiments.ready_made import find_setup
from vrpweb.runs.services import keep_improving, record_solution
from vrpweb.runs.setups import setups
from vrpweb.tuning import service as tuning
from vrpweb.tuning.planning import design_study
from vrpweb.tuning.space import chosen


@pytest.fixture
def backup(transactional_db, owner, team, tmp_path):
    instance = store_problem(team, owner, PROBLEM, name="Zürich 東京", original=bytes(range(256)))
    run = record_solution(owner, instance, [[1, 2], [3]], algorithm="by hand", notes="tab\t\\.\n'quote'")
    keep_improving(owner, run)
    tuned, unseen = find_setup(setups(team), "bcia"), store_problem(team, owner, PROBLEM)
    ranges = [chosen(tuned, "scouts")]
    tuning.start(team, owner, design_study(tuned, ranges, [instance], [unseen], trials=1, seeds=1, seconds=1))
    call_command("backup", tmp_path / "a backup")
    return tmp_path / "a backup"


def test_a_round_trip_brings_back_every_row_and_keeps_what_it_replaced(backup):
    before = stored_rows()
    Team.objects.all().delete()
    Team.objects.create(name="Later")
    later = stored_rows()

    with pytest.raises(CommandError, match="Nothing was changed"):
        call_command("restore", backup)
    call_command("restore", backup, "--yes")
    assert stored_rows() == before
    assert Team.objects.create(name="Next").pk > Team.objects.earliest("pk").pk

    (replaced,) = settings.HOME.folder("backups").glob("before-restore-*")
    backups.replace_database(replaced)
    assert stored_rows() == later


def test_an_embedded_database_moves_to_an_external_one(backup, external, home):
    manage("restore", backup, VRPWEB_HOME=home.path, **external.urls)
    with psycopg.connect(external.urls["DATABASE_URL"]) as database:
        assert rows(database) == stored_rows()
    assert not (home.path / "postgres").exists()


def test_a_damaged_backup_changes_nothing(backup):
    before, whole = stored_rows(), backup.read_bytes()
    for damaged in (b"", b"name,demand\n", whole[: len(whole) // 2], whole[:-200]):
        backup.write_bytes(damaged)
        with pytest.raises(LocalError):
            call_command("restore", backup, "--yes")
        assert stored_rows() == before


def test_an_upgrade_backs_up_first_and_only_when_there_is_something_to_migrate(transactional_db):
    said = []
    schema.upgrade(said.append)
    assert not said

    call_command("migrate", "sessions", "zero", verbosity=0, skip_checks=True)
    with pytest.raises(LocalError, match="Run the 'upgrade' command"):
        schema.ensure_ready()
    schema.upgrade(said.append)
    (copy,) = settings.HOME.folder("backups").glob("before-upgrade-*")
    assert str(copy) in said[0]
    assert ("sessions", "0001_initial") not in backups.migrations_in(copy)
    assert "django_session" in connection.introspection.table_names()


def test_a_database_from_a_newer_version_is_refused(db):
    MigrationRecorder(connection).record_applied("runs", "9999_from_the_future")
    with pytest.raises(LocalError, match="newer vrpweb"):
        schema.upgrade(print)


def test_no_migration_is_missing(db):
    labels = [app.label for app in apps.get_app_configs() if app.name.startswith("vrpweb.")]
    call_command("makemigrations", *labels, "--check", "--dry-run")
