"""Tells a workbook from a text by its first bytes. Every reader of tables imports this, so it imports little."""

import re

COMPOUND = b"\xd0\xcf\x11\xe0"
LABELLED = b".pfile"  # any file under a sensitivity label
_PROLOGUE = rb"(?is)(?:\s|<\?.*?\?>|<!--.*?-->)*+"
_MARKUP = {
    "xml": re.compile(_PROLOGUE + rb"<(\w+:)?Workbook\b.*urn:schemas-microsoft-com:office:spreadsheet"),
    "html": re.compile(_PROLOGUE + rb"<(!doctype html|html|head|body|meta|style|link|table|div|p|h\d|center|br|b)\b"),
    "mhtml": re.compile(rb"(?is)\s*(MIME-Version|X-Document-Type):.*(multipart/related|text/html)"),
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", COMPOUND, LABELLED)) or bool(markup_format(data))


def is_pdf(data: bytes) -> bool:
    return b"%PDF-" in data[:1024] and not data.startswith((b"PK", COMPOUND))


def markup_format(data: bytes) -> str:
    """What accounting systems export as ".xls": XML Spreadsheet 2003, a web page, or a web page in one file."""
    head = data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")  # in any encoding
    return next((name for name, start in _MARKUP.items() if start.match(head)), "")
