from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from vrpweb.instances.models import ColumnMapping, ImportSettings

BEFORE_THE_RENAME = ("instances", "0010_one_format")


def test_mappings_and_import_settings_survive_their_renaming(team):
    # Both last as long as the test's transaction, in which the team was saved.
    connection.cursor().execute("SET CONSTRAINTS ALL IMMEDIATE; RESET idle_in_transaction_session_timeout")
    executor = MigrationExecutor(connection)
    old = executor.migrate([BEFORE_THE_RENAME]).apps
    old.get_model("instances", "Habit").objects.create(team_id=team.pk, columns={"kg": "demand"})
    recipe = old.get_model("instances", "Recipe").objects.create(team_id=team.pk, choices={"depot": "7"})
    recipe.companions.create(name="depots.csv", data=b"id,x,y")

    executor.loader.build_graph()
    executor.migrate(executor.loader.graph.leaf_nodes())
    settings = ImportSettings.objects.get()
    assert (settings.choices, bytes(settings.companions.get().data)) == ({"depot": "7"}, b"id,x,y")
    assert ColumnMapping.objects.get().columns == {"kg": "demand"}
