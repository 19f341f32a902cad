"""Writes small PDFs by hand, in Courier, whose letters are all 0.6 em wide."""

from typing import NamedTuple


class Text(NamedTuple):
    x: float
    y: float  # down from the top
    text: str
    size: float = 10
    mode: int = 0  # 3 is invisible, as text recognition lays it over a scan


SCAN = b"q 612 0 0 792 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID \x80 EI Q\n"


def right(x, y, text, size=10):
    return Text(x - 0.6 * size * len(text), y, text, size)


def table(rows, edges=(40, 300, 400, 500), top=60, size=10):
    """The first column starts at its edge, and the others end at theirs."""
    return [
        (right if column else Text)(edges[column], top + 1.4 * size * number, text, size)
        for number, row in enumerate(rows)
        for column, text in enumerate(row)
        if text
    ]


def _drawn(item, turned):
    if isinstance(item, bytes):
        return item
    text = item.text.encode("cp1252").replace(b"\\", b"\\\\").replace(b"(", b"\\(").replace(b")", b"\\)")
    place = f"0 1 -1 0 {item.y} {item.x}" if turned else f"1 0 0 1 {item.x} {792 - item.y}"
    return f"BT /F {item.size} Tf {item.mode} Tr {place} Tm (".encode() + text + b") Tj ET\n"


def write_pdf(path, *pages, turned=False, rotate=0, catalog="", trailer=""):
    kids = " ".join(f"{4 + 2 * number} 0 R" for number in range(len(pages)))
    objects = [
        f"<< /Type /Catalog /Pages 2 0 R {catalog} >>".encode(),
        f"<< /Type /Pages /Kids [{kids}] /Count {len(pages)} >>".encode(),
        b"<< /Type /Font /Subtype /Type1 /BaseFont /Courier /Encoding /WinAnsiEncoding >>",
    ]
    for page in pages:
        stream = b"".join(_drawn(item, turned) for item in page)
        objects.append(
            f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Rotate {rotate} "
            f"/Resources << /Font << /F 3 0 R >> >> /Contents {len(objects) + 2} 0 R >>".encode()
        )
        objects.append(b"<< /Length %d >>\nstream\n%sendstream" % (len(stream), stream))
    data, places = b"%PDF-1.4\n", []
    for number, body in enumerate(objects, 1):
        places.append(len(data))
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    count, listed = len(objects) + 1, "".join(f"{place:010} 00000 n \n" for place in places)
    end = f"xref\n0 {count}\n0000000000 65535 f \n{listed}trailer\n<< /Size {count} /Root 1 0 R {trailer} >>\n"
    path.write_bytes(data + f"{end}startxref\n{len(data)}\n%%EOF\n".encode())
    return path
