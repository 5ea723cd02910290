"""Names the files that people choose by mistake, and says what to give instead."""

from __future__ import annotations

import re

from solvers.model.errors import InputError

_ORIGINAL = "Use the file that it was made from, or copy its rows into a spreadsheet."
_PDF = f"a PDF. {_ORIGINAL}"
_DOCUMENT = "a Word or other text document. Copy its rows into a spreadsheet."
_BY_MEDIA_TYPE = {
    "/pdf": _PDF,
    "^image/": f"a picture. {_ORIGINAL}",
    r"wordprocessing|opendocument\.text": _DOCUMENT,
    "presentation": f"a presentation. {_ORIGINAL}",
    "/zip": "a zip archive. Unpack it, and use the file inside.",
    "/(gzip|zstd|x-bzip2|x-xz|x-7z|x-tar|vnd.rar)": "an archive. Unpack it, and use the file inside.",
}
_PDF_HEADER = re.compile(rb"(?m)^\W{0,9}%PDF-\d")  # which may follow other lines


def refuse_wrong_file(data: bytes, media_type: str, filename: str) -> None:
    """Refuse a PDF, picture, document or archive. Text, workbooks and unknown types pass."""
    # The media type does not tell these three.
    if _PDF_HEADER.search(data[:1024]):
        kind = _PDF
    elif media_type == "application/zip" and b"Index/Document.iwa" in data:
        kind = "a Numbers or Pages document. Export it from there as Excel or CSV."
    elif media_type == "application/octet-stream" and "WordDocument".encode("utf-16-le") in data:
        kind = _DOCUMENT
    else:
        kind = next((kind for pattern, kind in _BY_MEDIA_TYPE.items() if re.search(pattern, media_type)), "")
    if kind:
        raise InputError(f"{filename} is {kind}")
