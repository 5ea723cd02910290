"""From uploading a long customer list to its preview: python -m benchmarks.spreadsheet_preview"""

from __future__ import annotations

import argparse
import datetime as dt
import io
import random
import time
from statistics import median
from urllib.request import ProxyHandler, Request, build_opener

import xlsxwriter
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.urls import reverse

from benchmarks.server import Server, server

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
    """The rows as a CSV with semicolons, decimal commas and Windows-1252."""
    return "\r\n".join(";".join(map(str, row)).replace(".", ",") for row in rows).encode("cp1252")


def as_xlsx(rows: Rows) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "hh:mm"}) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return file.getvalue()


def upload(site: Server, name: str, data: bytes) -> str:
    """Upload a file, and return the page that follows."""
    token = "x" * 32
    body = encode_multipart(BOUNDARY, {"file": SimpleUploadedFile(name, data), "csrfmiddlewaretoken": token})
    headers = {
        "Content-Type": MULTIPART_CONTENT,
        "Cookie": f"{site.cookie}; {settings.CSRF_COOKIE_NAME}={token}",
    }
    request = Request(f"http://127.0.0.1:{site.port}{reverse('instances:upload')}", body, headers)
    with build_opener(ProxyHandler({})).open(request) as response:
        return response.read().decode()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=50_000)
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    rows = customer_rows(args.rows)
    with server() as site:
        for name, data in (("list.csv", as_csv(rows)), ("list.xlsx", as_xlsx(rows))):
            seconds = []
            for _ in range(args.repeats):
                started = time.perf_counter()
                page = upload(site, name, data)
                seconds.append(time.perf_counter() - started)
                if f"<dd>{args.rows:,}</dd>" not in page:
                    raise RuntimeError(f"The preview of {name} does not show {args.rows:,} customers.")
            print(f"{name}, {args.rows:,} rows: median {median(seconds):.2f} s, slowest {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
