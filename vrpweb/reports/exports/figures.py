"""A report's figures as files."""

from __future__ import annotations

from collections.abc import Iterator

from vrpweb.reports.analysis.charts import chart_data
from vrpweb.reports.analysis.document import Document
from vrpweb.reports.figures import KINDS, curves, drawings
from vrpweb.reports.figures.marks import Drawing

CONTENT_TYPES = {"svg": "image/svg+xml", "pdf": "application/pdf"}


def figure_file(document: Document, name: str, extension: str, instance: int | None = None) -> bytes | None:
    """A figure's file, if there is one. `instance` picks the convergence on one instance, by position."""
    from vrpweb.reports.figures.painting import paint

    for own, key, _, drawing in _figures(document, instance):
        if own == name and extension in CONTENT_TYPES:
            return paint(drawing, KINDS[key].title, [extension])[0]
    return None


def figure_files(document: Document) -> Iterator[tuple[str, bytes]]:
    """Every figure in every format, and a file of captions, which a journal sets itself."""
    from vrpweb.reports.figures.painting import paint

    captions = []
    for name, key, convention, drawing in _figures(document):
        kind = KINDS[key]
        captions.append(f"{name}\n{kind.title}. {convention}. {kind.caption}\n")
        for extension, file in zip(
            CONTENT_TYPES, paint(drawing, kind.title, list(CONTENT_TYPES)), strict=True
        ):
            yield f"figures/{name}.{extension}", file
    yield "figures/captions.txt", "\n".join(captions).encode()


def _figures(document: Document, instance: int | None = None) -> Iterator[tuple[str, str, str, Drawing]]:
    """Each figure's name, kind, convention and drawing. The second convention's are named KIND-2."""
    for number, numbers in enumerate(chart_data(document, by_instance=instance is not None)["sections"], 1):
        is_overall = instance is None or "answer" in numbers
        found = drawings(numbers) if is_overall else {"convergence": curves.convergence(numbers, instance)}
        for key, drawing in found.items():
            if drawing:
                yield key if number == 1 else f"{key}-{number}", key, numbers["convention"], drawing
