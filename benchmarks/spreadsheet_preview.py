"""Time from uploading a long customer list to its rendered preview, on services of its own.

python benchmarks/spreadsheet_preview.py [--rows 50000] [--repeats 3]
"""

from __future__ import annotations

import argparse
import datetime as dt
import io
import os
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

import django
import xlsxwriter

HEADER = ("Nr", "Kunde", "Straße", "Breitengrad", "Längengrad", "Menge", "von", "bis", "Standzeit")
Rows = list[tuple[object, ...]]


def customer_rows(count: int) -> Rows:
    rng = random.Random(1)
    rows: Rows = [HEADER, ("000000", "Depot", "", 52.5, 13.4, 0, dt.time(6), dt.time(22), 0)]
    for number in range(1, count + 1):
        place = round(rng.uniform(52.3, 52.7), 6), round(rng.uniform(13.1, 13.7), 6)
        window = dt.time(rng.randint(7, 11)), dt.time(rng.randint(13, 18), 30)
        rows.append(
            (
                f"{number:06}",
                f"Bäckerei {number}",
                f"Weg {number}",
                *place,
                round(rng.uniform(1, 50), 1),
                *window,
                10,
            )
        )
    return rows


def as_csv(rows: Rows) -> bytes:
    """Semicolons, decimal commas and Windows-1252."""
    return "\r\n".join(";".join(map(str, row)).replace(".", ",") for row in rows).encode("cp1252")


def as_xlsx(rows: Rows) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "hh:mm"}) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return file.getvalue()


def measure(count: int, repeats: int) -> None:
    from django.core.files.uploadedfile import SimpleUploadedFile
    from django.test import Client
    from django.urls import reverse

    from vrpweb.accounts.models import Membership, Role, Team, User

    user = User.objects.create_user("benchmark")
    Membership.objects.create(team=Team.objects.create(name="Benchmark"), user=user, role=Role.OWNER)
    client = Client(SERVER_NAME="localhost")
    client.force_login(user)
    client.get(reverse("instances:upload"))
    rows = customer_rows(count)
    for name, data in (("list.csv", as_csv(rows)), ("list.xlsx", as_xlsx(rows))):
        seconds, cpu = [], []
        for _ in range(repeats):
            started, cpu_before = time.perf_counter(), sum(os.times()[:4])
            page = client.post(
                reverse("instances:upload"), {"file": SimpleUploadedFile(name, data)}, follow=True
            )
            seconds.append(time.perf_counter() - started)
            cpu.append(sum(os.times()[:4]) - cpu_before)
            if f"<dd>{count:,}</dd>" not in page.text:
                sys.exit(f"The preview of {name} does not show {count:,} customers.")
        print(
            f"{name}: {count:,} rows, {len(data) / 1e6:.1f} MB: median {statistics.median(seconds):.2f} s, "
            f"slowest {max(seconds):.2f} s, median CPU {statistics.median(cpu):.2f} s"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=50_000)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    sys.path.insert(0, str(Path(__file__).parents[1]))
    with tempfile.TemporaryDirectory(prefix="vrpweb-benchmark-") as home:
        os.environ.update(
            VRPWEB_HOME=home, DATABASE_URL="", BROKER_URL="", DJANGO_SETTINGS_MODULE="vrpweb.settings"
        )
        django.setup()
        from vrpweb.local import schema
        from vrpweb.local.services import embedded_services

        with embedded_services():
            schema.create_if_new()
            measure(args.rows, args.repeats)


if __name__ == "__main__":
    main()
