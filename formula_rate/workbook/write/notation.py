"""A tariff formula as Excel writes it."""

from collections.abc import Mapping, Sequence

from formula_rate.model.expr import Expr, Ref
from formula_rate.model.render import Notation
from formula_rate.workbook.cells import CellRef


class ExcelNotation(Notation):
    space = ""

    def __init__(self, cells: Mapping[str, CellRef], sheet: str) -> None:
        super().__init__(lambda address: self._name(cells[address]))
        self.cells = cells
        self.sheet = sheet

    def _name(self, ref: CellRef) -> str:
        return ref.a1 if ref.sheet == self.sheet else str(ref)

    def call(self, name: str, args: Sequence[Expr]) -> str:
        if name == "leap":
            return f"IF(MONTH(DATE({self(args[0])},2,29))=2,1,0)"
        return f"{name.upper()}({','.join(self._ranges(args) if name == 'sum' else map(self, args)) or 0})"

    def _ranges(self, args: Sequence[Expr]) -> list[str]:
        """Neighbours in a column become one range, across blank rows but never across another line."""
        runs: list[list[CellRef] | str] = []
        for arg in args:
            ref = self.cells[arg.address] if isinstance(arg, Ref) else None
            if ref and runs and isinstance(runs[-1], list) and self._follows(runs[-1][-1], ref):
                runs[-1].append(ref)
            else:
                runs.append([ref] if ref else self(arg))
        return [run if isinstance(run, str) else self._name(run[0]) + f":{run[-1].a1}" * (len(run) > 1) for run in runs]

    def _follows(self, last: CellRef, ref: CellRef) -> bool:
        if (last.sheet, last.column) != (ref.sheet, ref.column) or last.row >= ref.row:
            return False
        between = {ref._replace(row=row) for row in range(last.row + 1, ref.row)}
        return not between or between.isdisjoint(self.cells.values())
