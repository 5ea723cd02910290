"""A report in GitHub's Markdown."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from vrpweb.reports.analysis.document import Document
from vrpweb.reports.analysis.table import Table

_MARKUP = re.compile(r"[\\`*_\[\]<>|&~#$]")


def write_markdown(document: Document) -> bytes:
    return ("\n\n".join(filter(None, _blocks(document))) + "\n").encode()


def _blocks(document: Document) -> Iterator[str]:
    yield f"# {_escape(document.title)}"
    yield document.scope
    yield from map(_escape, document.notes.splitlines())
    yield _bullets(document.caveats)
    for section in document.sections:
        yield f"## {_escape(section.title)}"
        yield f"**{_escape(section.verdict.headline)}** {_escape(' '.join(section.verdict.sentences))}"
        yield _bullets([*section.records, *section.caveats])
        for table in section.tables:
            yield from _table(table, "###")
    yield from _table(document.setup, "##")


def _table(table: Table, level: str) -> Iterator[str]:
    lines = [
        [_escape(title) for title in table.flat_titles],
        ["---:" if column.numeric else ":---" for column in table.columns],
        *([f"**{_escape(c.text)}**" if c.best else _escape(c.text) for c in row.cells] for row in table.rows),
    ]
    yield f"{level} {table.title}"
    yield "\n".join(f"| {' | '.join(line)} |" for line in lines)
    yield from map(_escape, table.notes)


def _bullets(items: Iterable[str]) -> str:
    return "\n".join(f"- {_escape(item)}" for item in items)


def _escape(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
