"""Copies of a formula are evaluated together and share their sums. Each must give what it gives by itself."""

import itertools
import random
from decimal import ROUND_HALF_UP, Decimal

import pytest
import xlsxwriter

from benchmarks.measuring import libreoffice
from formula_rate.workbook.cells import CellError, CellRef
from formula_rate.workbook.engine.recalculate import recalculate
from formula_rate.workbook.engine.trials import Engine, Trial
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.store import Saved
from formula_rate.workbook.formulas.wiring import Wiring
from formula_rate.workbook.read.open import open_workbook
from tests.workbook.books import at, engine_for

ROWS = 90
COPIED = [
    "=IF(A{0}=454,0,ROUND(B{0}*1.07,2))",
    '=IF(AND(A{0}>451,B{0}<>""),-B{0}%,MAX(B{0}:C{0},10))',
    "=IFERROR(B{0}/(A{0}-454),0)",
    "=IF(ISERROR(1/(A{0}-454)),0,C{0})",
    '=LEFT(A{0},2)&"-"&ROUNDDOWN(C{0},0)',
    "=SUM(B{0}:C{0})-ABS(C{0})",
    "=ROW()*C{0}",
]
RUNNING = [
    *(f"={name}(B$1:B{{0}})" for name in ("SUM", "AVERAGE", "MAX", "MIN", "COUNT")),
    "=SUM(B$1:C{0})",
    f"=SUM(B{{0}}:B${ROWS})",
    "=SUM(B{0}:B{1})",
    "=SUBTOTAL(9,B$1:B{0})",
    "=SUBTOTAL(109,B$1:B{0})",
    "=SUMIF(A$1:A{0},A{0},B$1:B{0})",
    '=SUMIFS(B$1:B{0},A$1:A{0},"<>454",C$1:C{0},">0")',
    "=SUMIF(A$2:A{2},A{0},B$1:B{0})",
    "=COUNTIF(A$1:A{0},A{0})",
    "=MAXIFS(B$1:B{0},A$1:A{0},A{0})",
]
HIDDEN = 40


class Alone(Context):
    shares_sums = False


def ledger(oddities=()):
    rng = random.Random(1)
    rows = [[rng.choice((451, 454, 456)), round(rng.uniform(-9e4, 9e4), 3), rng.uniform(-9, 9)] for _ in range(ROWS)]
    rows[50][1] = None
    for (row, column), value in dict(oddities).items():
        rows[row][column] = value
    return rows


def filled_down(formula):
    return [formula.format(row, row + 40, row + 1) for row in range(1, ROWS + 1)]


def test_libreoffice_gives_what_the_copies_give(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "ledger.xlsx", {"use_future_functions": True}) as book:
        sheet, columns = book.add_worksheet(), map(filled_down, COPIED + RUNNING)
        sheet.set_row(HIDDEN - 1, options={"hidden": True})
        for row, (typed, formulas) in enumerate(zip(ledger(), zip(*columns, strict=True), strict=True)):
            sheet.write_row(row, 0, [*typed, *formulas])
    libreoffice(path, tmp_path)
    book = open_workbook(tmp_path / "converted" / path.name)
    result = recalculate(Engine(Wiring(book)))
    assert not result.unsaved and len(result.confirmed) == ROWS * len(COPIED + RUNNING)
    assert len(result.swallowed) == 2 * sum(row[0] == 454 for row in ledger())


@pytest.mark.parametrize(
    "oddities",
    [{}, {(60, 1): "1,200"}, {(60, 1): True}, {(60, 1): CellError("#N/A")}, {(60, 0): "454"}, {(60, 0): None}],
)
@pytest.mark.parametrize("formula", COPIED + RUNNING)
def test_each_copy_gives_to_the_last_digit_what_it_gives_alone(formula, oddities):
    engine = engine_for({f"E{row}": (text, 1) for row, text in enumerate(filled_down(formula), 1)}, ledger(oddities))
    engine.book.sheets["S"].hidden_rows.add(HIDDEN)
    evaluator, refs = engine.evaluator, list(engine.book.formulas)
    alone = {ref: evaluator.evaluate(ref, Saved(engine.book), kind=Alone) for ref in refs}
    for order in (refs, refs[::-1], random.Random(2).sample(refs, len(refs))):
        evaluator.forget()
        assert {ref: evaluator.evaluate(ref) for ref in order} == alone
    together = dict(evaluator.together(refs))
    assert together == {ref: alone[ref].value for ref in together}
    assert not any(alone[ref].swallowed for ref in together)
    assert together or oddities or "ROW()" in formula


def test_copies_are_traced_as_each_is_alone():
    cells = {f"B{n}": (f"=IF(A{n}>5,ROUND(A{n}/2,2),-A{n})", n / 2 if n > 5 else -n) for n in range(1, 13)}
    engine = engine_for(cells, [[n] for n in range(1, 13)])
    expected = {at(f"B{n}"): [(at(f"A{n}"), 0.5 if n > 5 else -1)] for n in range(1, 13)}
    assert engine.taken_together(list(expected)) == expected


def test_a_running_total_reads_each_row_once(monkeypatch):
    read, grid = [], Saved.grid
    monkeypatch.setattr(Saved, "grid", lambda store, area: read.append(area.size) or grid(store, area))
    totals = enumerate(itertools.accumulate(range(1, 2001)), 1)
    cells = {f"B{n}": (f"=SUM(A$1:A{n})", total + (n == 1500)) for n, total in totals}
    engine = engine_for(cells, [[n] for n in range(1, 2001)])
    result = recalculate(engine)
    assert result.stale == {at("B1500"): 1500 * 1501 / 2} and len(result.confirmed) == 1999
    assert sum(read) < 3000
    wanted = [CellRef("S", row, 2) for row in (99, 100, 2000)]
    assert engine.run([Trial(wanted, wanted, {at("A100"): 0.0})]) == [[4950, 4950, 2_001_000 - 100]]


def test_rounding_is_half_away_from_zero_near_a_half_and_far_from_it():
    rng = random.Random(3)
    texts = [f"{rng.randint(-(10**n), 10**n) / 1000:.3f}" for n in range(1, 15) for _ in range(60)] + ["2.675", "1.005"]
    engine = engine_for({f"B{n}": f"=ROUND(A{n},2)" for n in range(1, len(texts) + 1)}, [[float(t)] for t in texts])
    rounded = [engine.evaluator.evaluate(ref).value for ref in engine.book.formulas]
    assert rounded == [float(Decimal(text).quantize(Decimal("0.01"), ROUND_HALF_UP)) for text in texts]
