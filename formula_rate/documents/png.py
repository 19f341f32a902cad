"""A strip of coloured bars as a PNG, which every version of Word shows."""

import struct
import zlib
from collections.abc import Iterable

_WIDTH, _HEIGHT = 600, 30


def strip(bars: Iterable[tuple[float, float, str]]) -> bytes:
    """Each bar has its left edge and its width in hundredths of the strip, and a colour such as #1f3864."""
    pixels = [b"\xff\xff\xff"] * _WIDTH
    for x, width, colour in bars:
        for column in range(round(x * _WIDTH / 100), min(round((x + width) * _WIDTH / 100), _WIDTH)):
            pixels[column] = bytes.fromhex(colour.removeprefix("#"))
    header = struct.pack(">IIBBBBB", _WIDTH, _HEIGHT, 8, 2, 0, 0, 0)  # 8 bits each of red, green and blue
    rows = (b"\x00" + b"".join(pixels)) * _HEIGHT
    return b"\x89PNG\r\n\x1a\n" + _chunk(b"IHDR", header) + _chunk(b"IDAT", zlib.compress(rows)) + _chunk(b"IEND", b"")


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
