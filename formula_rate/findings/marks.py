"""The filer's workbook with each finding at its cell."""

from collections.abc import Iterable

from formula_rate.findings.entry import Entry
from formula_rate.workbook.cells import Book, CellRef
from formula_rate.workbook.write.mark import Mark, marked_copy

_COLOURS = {"error": "FFC7CE", "warning": "FFEB9C", "note": "DDEBF7"}


def marked_files(book: Book, entries: Iterable[Entry], name: str = "marked") -> dict[str, bytes]:
    """The copy by its name, or nothing for a format that cannot be marked."""
    if not book.package:
        return {}
    data, extension = marked_copy(book, marks(entries))
    return {name + extension: data}


def marks(entries: Iterable[Entry]) -> dict[CellRef, Mark]:
    """One for each cell with a finding, in the colour of its gravest. That an input moved is no reason to mark it."""
    found: dict[CellRef, Mark] = {}
    for each in entries:
        if (ref := each.seen.cell) and not each.is_movement:
            finding = each.finding
            title = f"{finding.severity.upper()} {each.number}: {finding.cause}"
            whose = "As cited" if finding.kind == "citation" else "The tariff's formula"
            mended = finding.corrected_formula and f"{whose}: {finding.corrected_formula}"
            text = "\n".join(filter(None, [title, finding.message, mended, each.priced, each.citation]))
            earlier = found.get(ref)
            found[ref] = (
                Mark(earlier.colour, f"{earlier.text}\n\n{text}") if earlier else Mark(_COLOURS[finding.severity], text)
            )
    return found
