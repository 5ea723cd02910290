"""Chromium, signed in to a benchmark's server."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Page, sync_playwright

from benchmarks.server import Server

PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


@contextmanager
def signed_in_page(site: Server) -> Iterator[Page]:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        cookie, _, session = site.cookie.partition("=")
        page.context.add_cookies([{"name": cookie, "value": session, "url": site.origin}])
        yield page
