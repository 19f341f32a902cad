"""Tries each limit of docs/formats.md from both sides, as a whole process under a cap on memory and on time.

    python -m benchmarks.limits [WORD...]

Runs the cases whose names hold one of the words, or all. Needs Linux, LibreOffice, and 1 GB of temporary space.
A file at a tenth of the limit shows how the time grows. "first release" runs files that the first release read.
"""

import compileall
import multiprocessing
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks import limit_documents as documents
from benchmarks import limit_tables as tables
from benchmarks import limit_workbooks as books
from benchmarks.measuring import Run, machine, measure

MOST_MB, MOST_SECONDS, MOST_GROWTH = 1000, 300, 15  # seconds of CPU; growth from a tenth, with room for noise
WRONG_MB, WRONG_SECONDS = 200, 5
# The cap counts memory that is reserved and never used, so it is above what the peak is held to.
CAPPED = f"""import os, resource, signal, sys
resource.setrlimit(resource.RLIMIT_DATA, ({MOST_MB * 1_500_000},) * 2)
resource.setrlimit(resource.RLIMIT_CPU, ({MOST_SECONDS},) * 2)
signal.alarm({MOST_SECONDS * 4})
os.execv(sys.executable, [sys.executable, "-m", "formula_rate", *sys.argv[1:]])"""


class Case(NamedTuple):
    name: str
    write: Callable[[Path, int], list[object]]  # a file of this size in this folder; gives the command's arguments
    limit: int
    past: str  # words of the output that only a file past the limit gets
    inside_status: int = 0
    past_status: int = 2


class Within(NamedTuple):
    """A file under its limit, which must be read within the cap."""

    name: str
    write: Callable[[Path, int], list[object]]
    size: int
    status: int = 0


class Wrong(NamedTuple):
    """A long file, of another kind or far past a limit, which must be refused without being parsed."""

    name: str
    write: Callable[[Path], list[object]]
    words: str
    seconds: int = WRONG_SECONDS


MB = 2**20
CELLS = 2_000_000, "2,000,000 filled cells"
CASES = [
    Within("first release: long formulas", books.with_long_formulas, 22_000, status=1),
    Within("first release: columns", tables.columns, 302),
    Within("first release: withdrawals, .xlsx", tables.withdrawal_workbook, 402_000),
    Within("first release: a workpaper list", tables.one_list, 50_100),
    Within("first release: dated amounts", tables.amounts, 100_100),
    Case("workbook: values", books.ledger(books.values, 10, "B:J"), *CELLS, 1),
    Case("workbook: values, .ods", books.as_ods(books.ledger(books.values, 10, "B:J")), *CELLS, 1),
    Case("workbook: row sums", books.ledger(books.row_sums, 14, "J:J"), *CELLS, 1),
    Case("workbook: texts", books.ledger(books.texts, 4), *CELLS, 1),
    Case("workbook: long texts", books.ledger(books.long_texts, 4), *CELLS, 1),
    Case("workbook: numbers as text", books.ledger(books.text_numbers, 2, "B:B"), *CELLS, 1),
    Case("workbook: years and accounts", books.ledger(books.years, 3, "C:C"), *CELLS, 1),
    Case("workbook: a running balance", books.ledger(books.balances("right"), 6, "B:B"), *CELLS, 1),
    Case("workbook: all stale", books.ledger(books.balances("stale"), 6, "B:B"), *CELLS, 1),
    Case("workbook: none saved", books.ledger(books.balances("none"), 6, "B:B"), *CELLS, 1),
    Case("workbook: unlike formulas", books.ledger(books.unlike, 6, "B:B"), *CELLS, 1),
    Case("workbook: long formulas", books.ledger(books.long_formulas, 35, "B:B"), *CELLS, 1),
    Case("workbook: error values", books.ledger(books.errors, 5), *CELLS, 1),
    Case("workbook: SUMPRODUCTs", books.ledger(books.products, 10, "C:C"), *CELLS, 1),
    Case("workbook: inspect, all stale", books.ledger(books.balances("stale"), 6, command="inspect"), *CELLS, 1),
    Case("workbook: inspect, citations", books.forms, *CELLS),
    Case("workbook: inspect, wrong citations", partial(books.forms, cited="x 2"), *CELLS),
    Case("workbook: bytes", books.with_a_picture, 100 * MB, "100 MB", 1),
    Case("workbook: tabs", books.tabs, 10_000, "10,000 parts", 1),
    Case("workbook: formatted blanks", books.blanks, 500 * MB, "500 MB", 1),
    Case("workbook: merged cells", books.merged, *CELLS, 1),
    Case("workbook: unused texts", books.unused_texts, *CELLS, 1),
    Within("input table: rows, calc", tables.input_rows, 50_000),
    Within("input table: cells, export", tables.input_cells, 200_000),
    Case("input table: lists", tables.input_lists, 10_000, "10,000 tables"),
    Within("line map", tables.line_map, 10_000),
    Within("Form 1 table", tables.form1_table, 50_000),
    Within("statements", tables.statements, 10_000),
    Case("interest rates", tables.rates, 50_000, "50,000 rows"),
    Case("amounts", tables.amounts, 1_048_576, "1,048,576 rows"),
    Within("amounts: .xlsx", tables.saved_as("xlsx", tables.amounts), 100_000),
    Within("amounts: .ods", tables.saved_as("ods", tables.amounts), 100_000),
    Within("amounts: with sub-totals", tables.subtotals, 100_000),
    Within("amounts: cells", tables.amount_cells, 2_000_000),
    Case("amounts: bytes", tables.amount_bytes, 100 * MB, "100 MB"),
    Case("adjustments", tables.adjustments, 10_000, "10,000 rows"),
    Within("MWh by month", tables.billed, 10_000, status=2),  # there are not so many months
    Within("credits", tables.credits, 10_000),
    Within("costs", tables.costs, 10_000),
    Within("percentages", tables.allocation, 10_000),
    Case("discounts", tables.discounts, 10_000, "10,000 rows"),
    Case("additions", tables.additions, 10_000, "10,000 rows"),
    Case("customer's load", tables.customer_load, 250_000, "250,000 rows"),
    Case("any table: columns", tables.columns, 16_384, "16,384 columns"),
    Case("any table: a row's length", tables.long_row, 1_000_000, "1,000,000 characters"),
    Case("any table: blank rows", tables.blank_rows, 10_000_000, "10,000,000 rows"),
    Case("any table: sums tried for totals", tables.running_totals, 3_000_000, "3,000,000 sums"),
    Case("withdrawals: bytes", tables.withdrawal_bytes(), 500 * MB, "500 MB"),
    Case("withdrawals: bytes, UTF-16", tables.withdrawal_bytes("utf-16"), 500 * MB, "500 MB"),
    Case("withdrawals: bytes, zip", tables.zipped(tables.withdrawal_bytes()), 500 * MB, "500 MB"),
    Case("withdrawals: rows", tables.withdrawal_rows(), 20_000_000, "20,000,000 rows"),
    Case("withdrawals: rows, commas, a total", tables.withdrawal_rows(spelled=True), 20_000_000, "20,000,000 rows"),
    Case("withdrawals: rows, all twice", tables.withdrawal_rows(times=2), 20_000_000, "20,000,000 rows", 2),
    Within("withdrawals: time stamps", tables.withdrawal_stamps, 300_000),
    Within("withdrawals: sums", tables.withdrawal_sums, 200_000),
    Within("withdrawals: files", tables.daily_files, 20_000),
    Case("withdrawals: .xlsx", tables.saved_as("xlsx", tables.withdrawal_sheet), 399_999, CELLS[1]),
    Within("withdrawals: cross-tab", tables.cross_tab, 400_000),
    Case("support: rows", tables.support_rows, 400_000, "400,000 rows"),
    Case("support: cells", tables.support_cells, 2_000_000, "2,000,000 filled cells"),
    Case("support: bytes", tables.support_bytes, 60 * MB, "60 MB"),
    Case("XBRL: bytes", documents.xbrl_bytes, 100 * MB, "100 MB"),
    Case("XBRL: tags", documents.xbrl_tags, 2_800_000, "2,800,000 tags"),
    Case("amendment: bytes", documents.amendment, MB, "1 MB"),
    Case("amendment: formula", documents.amendment_formula, 2_000, "2000 characters"),
    Case("tariff's text: bytes", documents.tariff_bytes, 30 * MB, "30 MB"),
    Case("tariff's text: Word", documents.tariff_in_word, 30 * MB, "too large"),
    Case("tariff's text: rows", documents.tariff_rows, 20_000, "20,000 rows"),
    Case("tariff's text: lines", documents.tariff_lines, 3_000, "3,000 lines"),
    Case("saved review", documents.review, 250 * MB, "250 MB"),
]
WRONG = [
    Wrong("an .ods past the limit", books.long_ods, CELLS[1], seconds=2),
    Wrong("load file to calc, 28 MB", tables.load_to("calc", 600_000), "looks like a table of withdrawals"),
    Wrong("load file to calc, 200 MB", tables.load_to("calc", 4_400_000), "looks like a table of withdrawals"),
    Wrong("load workbook to calc", tables.load_to("calc", 390_000, "xlsx"), "looks like a table of withdrawals"),
    Wrong(
        "load workbook to interest", tables.load_to("interest", 390_000, "xlsx"), "looks like a table of withdrawals"
    ),
]


def capped(write: Callable[..., list[object]], *size: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own, because a child's peak memory starts from its parent's.
        forked = multiprocessing.get_context("fork")
        commands = forked.SimpleQueue()
        (writer := forked.Process(target=lambda: commands.put(write(Path(folder), *size)))).start()
        writer.join()
        if writer.exitcode:
            sys.exit("The file could not be written.")
        return measure("-c", CAPPED, *commands.get(), status=None)


def faults(run: Run, status: int, words: str, has_words: bool, most_mb: int = MOST_MB) -> list[str]:
    is_right = run.status == status and (words in run.output) == has_words and "formula-rate failed" not in run.output
    outcome = f"status {run.status}: {run.output[-300:].strip()!r}"
    return [outcome] * (not is_right) + [f"over {most_mb} MB"] * (run.mb > most_mb)


def shown(run: Run) -> str:
    return f"{run.cpu:6.1f} s {run.mb:5.0f} MB  {'done' if run.status in (0, 1) else 'refused':7}"


def tried(case: Case | Within | Wrong) -> tuple[str, list[str]]:
    if isinstance(case, Within):
        run = capped(case.write, case.size)
        return f"{case.size:11,} {shown(run)}", faults(run, case.status, "past the limit", False)
    if isinstance(case, Wrong):
        run = capped(case.write)
        slow = [f"over {case.seconds} s"] * (run.cpu > case.seconds)
        return f"{'':45}{shown(run)}", faults(run, 2, case.words, True, WRONG_MB) + slow
    tenth, inside, past = (capped(case.write, size) for size in (case.limit // 10, case.limit, case.limit + 1))
    growth = inside.cpu / tenth.cpu
    found = faults(inside, case.inside_status, case.past, False) + faults(past, case.past_status, case.past, True)
    found += ["its time grows faster than its size"] * (growth > MOST_GROWTH)
    return f"{case.limit:11,} {shown(inside)} x{growth:<4.1f} {shown(past)}", found


def main() -> None:
    compileall.compile_dir(tables.ROOT / "formula_rate", quiet=1)  # as pip does
    print(f"{machine()}; CPU time and peak memory\n{'':34}{'limit':>11} {'   at the limit, and growth':33}   past it")
    failed = False
    for case in (*CASES, *WRONG):
        if any(word in case.name for word in sys.argv[1:] or [""]):
            line, found = tried(case)
            print(f"{case.name:34}{line}", *(f"\n  WRONG: {fault}" for fault in found), flush=True)
            failed = failed or bool(found)
    sys.exit(failed)


if __name__ == "__main__":
    main()
