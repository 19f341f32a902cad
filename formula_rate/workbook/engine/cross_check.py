"""Second opinions: openpyxl reads the file again, and the `formulas` library recalculates it."""

from pathlib import Path

import xlsxwriter

from formula_rate._scratch import scratch_folder
from formula_rate.workbook.cells import Book, CellError, CellRef, Value
from formula_rate.workbook.engine import workers
from formula_rate.workbook.engine.libraries import same
from formula_rate.workbook.engine.trials import Engine, Trial

TIMEOUT_SECONDS = 300
WORKER = Path(__file__).with_name("cross_check_worker.py")
READER = Path(__file__).with_name("reader_worker.py")


def disagreements(engine: Engine) -> dict[CellRef, tuple[Value, Value]] | None:
    """Where the two engines first differ, with our value and the other's. None if one gave no answer."""
    wiring = engine.wiring
    # INDIRECT could name another file, which that library would open.
    readings = {ref: wiring.reading(ref) for ref in engine.formulas}
    refs = [ref for ref, reading in readings.items() if not (reading.obscure or "INDIRECT" in reading.functions)]
    if not refs:
        return {}
    ours = dict(zip(refs, engine.run([Trial(refs, refs)])[0], strict=True))
    with scratch_folder() as folder:
        path = folder / "copy.xlsx"
        _write_unlinked_copy(engine, set(refs), path)
        answers = workers.ask(WORKER, (str(path), [(ref.sheet, ref.a1) for ref in refs]), 1, TIMEOUT_SECONDS)
    if engine.failed or not answers:
        return None
    theirs = [CellError(value[0]) if isinstance(value, tuple) else value for value in answers[0]]
    differing = {ref: (ours[ref], other) for ref, other in zip(refs, theirs, strict=True) if not same(ours[ref], other)}
    return {ref: pair for ref, pair in differing.items() if differing.keys().isdisjoint(wiring.precedents(ref))}


def misreadings(book: Book) -> dict[CellRef, tuple[Value, Value]] | None:
    """The typed numbers that the two readers do not agree on, with ours and openpyxl's. None if it cannot read them."""
    answers = workers.ask(READER, book.package, 1, TIMEOUT_SECONDS) if book.package else []
    if not answers or not book.sheets.keys() <= answers[0].keys():
        return None
    differing: dict[CellRef, tuple[Value, Value]] = {}
    for name, sheet in book.sheets.items():
        theirs = answers[0][name]
        for position in sorted(theirs.keys() | sheet.cells.keys()):
            ref = CellRef(name, *position)
            ours = value if isinstance(value := book.value(ref), float) else None
            if not book.formula(ref) and not same(ours, theirs.get(position)):
                differing[ref] = value, theirs.get(position)
    return differing


def _write_unlinked_copy(engine: Engine, live: set[CellRef], path: Path) -> None:
    """Cells only, and of the formulas only those that stay inside the workbook."""
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False, "strings_to_urls": False}) as copy:
        for name, sheet in engine.book.sheets.items():
            tab = copy.add_worksheet(name)
            for (row, column), cell in sheet.cells.items():
                if (ref := CellRef(name, row, column)) in live:
                    tab.write_formula(row - 1, column - 1, engine.wiring.reading(ref).text)
                elif isinstance(cell.value, CellError):
                    tab.write_formula(row - 1, column - 1, "=NA()")
                elif isinstance(cell.value, str):
                    tab.write_string(row - 1, column - 1, cell.value.lstrip("={"))  # it reads such text as a formula
                else:
                    tab.write(row - 1, column - 1, cell.value)
