"""The saved values of an .xls."""

import io

import xlrd

from formula_rate._errors import InputError
from formula_rate.workbook.cells import Book, Cell, CellError, Sheet, Value
from formula_rate.workbook.read.package import damaged, password_protected
from formula_rate.workbook.read.worksheet import MAX_CELLS, too_many_cells


def read_xls(data: bytes, book: Book) -> None:
    log, count = io.StringIO(), 0
    try:
        with xlrd.open_workbook(
            file_contents=data, logfile=log, on_demand=True, ragged_rows=True, ignore_workbook_corruption=True
        ) as workbook:
            book.date_1904 = bool(workbook.datemode)
            for index in range(workbook.nsheets):
                tab = workbook.sheet_by_index(index)
                sheet = book.sheets[tab.name] = Sheet(tab.name, hidden=bool(tab.visibility))
                for row in range(tab.nrows):
                    for column, (kind, value) in enumerate(zip(tab.row_types(row), tab.row_values(row), strict=True)):
                        if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                            sheet.cells[row + 1, column + 1] = Cell(
                                _value(kind, value), dated=kind == xlrd.XL_CELL_DATE
                            )
                    if count + len(sheet.cells) > MAX_CELLS:
                        raise too_many_cells(book)
                count += len(sheet.cells)
                workbook.unload_sheet(index)
    except InputError:
        raise
    except Exception as error:  # a broken file can fail anywhere in the library
        if "encrypted" in str(error):
            raise password_protected(book.path) from None
        raise damaged(book.path, "or it is another kind of Office document") from None


def _value(kind: int, value: str | float) -> Value:
    if kind == xlrd.XL_CELL_ERROR:
        return CellError(xlrd.error_text_from_code.get(int(value), "#N/A"))
    return bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value if isinstance(value, str) else float(value)
