"""A long text as blocks of whole rows, which can be split into fields apart from each other."""

import codecs
from collections.abc import Iterator

from formula_rate._files import not_text
from formula_rate.tables.bundles import Unbundled
from formula_rate.tables.limits import LONGEST_LINE, line_too_long

BLOCK_BYTES = 2**22


def blocks(opened: Unbundled, encoding: str) -> Iterator[bytes]:
    """In UTF-8. Raises UnicodeError where it proves not to be in `encoding`."""
    opened.file.seek(0)
    decoder, held = codecs.getincrementaldecoder(encoding)(), b""
    while raw := opened.file.read(BLOCK_BYTES):
        is_plain = encoding in ("utf-8-sig", "cp1252") and not decoder.getstate()[0] and raw.isascii()
        data = raw if is_plain else decoder.decode(raw).encode()
        if b"\0" in data:
            raise not_text(opened.path)
        if end := _end_of_rows(held, data):
            yield b"".join((held, memoryview(data)[:end]))
            held = b""
        if len(held := held + data[end:]) > 8 * LONGEST_LINE:  # a character may take four bytes
            raise line_too_long(opened.path)
    if held := (held + decoder.decode(b"", final=True).encode()).rstrip(b"\x1a"):
        yield held


def _end_of_rows(held: bytes, data: bytes) -> int:
    """The last end of a line that is not within quotation marks or, if a stray mark hides that, the last of all."""
    mark = b"\n" if b"\n" in data else b"\r"
    last = end = data.rfind(mark, 0, len(data) - 1) + 1  # CR at the very end may be half of CR LF
    quotes = held.count(b'"') + (data.count(b'"', 0, end) if b'"' in data else 0)
    while quotes % 2 and end and last - end < LONGEST_LINE:
        quotes -= data.count(b'"', before := data.rfind(mark, 0, end - 1) + 1, end)
        end = before
    return last if quotes % 2 and len(held) + last - end >= LONGEST_LINE else end
