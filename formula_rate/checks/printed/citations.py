"""Formulas that do not do what the citation printed beside them says."""

import math
from collections.abc import Iterator

from formula_rate.filing.citations.check import Citations
from formula_rate.filing.citations.judge import Verdict
from formula_rate.findings.rule import Figure, Observation, Phrase, Rule, phrase
from formula_rate.model.expr import Expr, Num, references
from formula_rate.workbook.cells import Book, CellRef, cell_at
from formula_rate.workbook.write.notation import ExcelNotation

RULE = Rule(
    "Printed citations",
    finds='A figure that is not worked out as the citation beside it says, such as "(sum lines 2-5)".',
    why="The form tells its reader one thing and does another. Either the formula or the citation is wrong.",
    remedy="Compare both with the tariff, and ask the filer which is meant.",
)
DIFFERS = RULE.message(
    "warning",
    "citation",
    "differs from its citation",
    'The citation at {at} reads "{text}", which gives {cited}. The formula gives {filed}. {how}',
)
LATENT = DIFFERS._replace(
    cause="follows its citation only today",
    says='The citation at {at} reads "{text}". The formula gives that figure today, {filed}, but would not on other '
    "figures. {how}",
)
TYPED = DIFFERS._replace(
    cause="typed over its citation",
    says='The citation at {at} reads "{text}", which gives {cited}. The figure is typed as {filed}.',
)
FROZEN = DIFFERS._replace(
    cause="typed, and right only today",
    says='The citation at {at} reads "{text}". The figure is typed as {filed}, which is right today but will not '
    "follow the cited lines.",
)
ELSEWHERE = DIFFERS._replace(says='The citation at {at} reads "{text}". The formula takes {filed} from another page.')
_HOW = {
    (True, True): "It takes {taken:3} in place of {left:3}.",
    (True, False): "It also takes {taken:3}.",
    (False, True): "It leaves out {left:3}.",
    (False, False): "It takes the cited figures, with other arithmetic.",
}


def check(citations: Citations) -> Iterator[Observation]:
    return (observed(citations, v) for v in citations.having("differ") if not _only_skips_text(citations, v))


def _only_skips_text(citations: Citations, verdict: Verdict) -> bool:
    """SUM passes over a number that is stored as text. That starts at the text, and has its own check."""
    book, written = citations.form.book, citations.probing.formula(str(verdict.ref))
    cited, read = set(references(verdict.cited or Num(0))), citations.probing.reads(str(verdict.ref))
    skipped = cited - set(references(written)) if written and read == cited else ()
    return bool(skipped) and all(isinstance(book.value(cell_at(address)), str) for address in skipped)


def observed(citations: Citations, verdict: Verdict) -> Observation:
    ref, cited, due = verdict.ref, verdict.cited or Num(math.nan), citations.value(verdict)
    written, filed = citations.probing.formula(str(ref)), citations.probing.today[str(ref)]
    reads = [str(cell) for cell in citations.form.wiring.precedents(ref) if citations.form.book.cell(cell)]
    reads = list(references(written)) if written else reads
    taken = [_named(citations, cell_at(a), ref) for a in reads if a not in references(cited)]
    left = [_named(citations, cell_at(a), ref) for a in references(cited) if a not in reads]
    is_typed = not citations.form.wiring.precedents(ref)
    message = ((DIFFERS, LATENT), (TYPED, FROZEN))[is_typed][verdict.today] if verdict.cited else ELSEWHERE
    seen = message.at(
        cell=ref,
        what_if={} if math.isnan(due) else {ref: filed if verdict.today else due},
        tariff_value=due,
        covers=(ref,),
        at=verdict.at.a1 if verdict.at.sheet == ref.sheet else verdict.at,
        text=verdict.text,
        cited="no figure" if math.isnan(due) else Figure(due, ""),
        filed=Figure(filed, ""),
        how=phrase(_HOW[bool(taken), bool(left)], taken=taken, left=left),
    )
    return seen._replace(corrected_formula=_in_excel(citations.form.book, cited, ref.sheet)) if verdict.cited else seen


def _in_excel(book: Book, cited: Expr, sheet: str) -> str:
    """A range must not run over a figure that is not cited, so the notation is told of those too."""
    named = [cell_at(address) for address in references(cited)]
    rows = range(min((ref.row for ref in named), default=0), max((ref.row for ref in named), default=0))
    between = {CellRef(name, row, column) for name, column in {(r.sheet, r.column) for r in named} for row in rows}
    cells = {str(ref): ref for ref in (*named, *filter(book.cell, between))}
    return f"={ExcelNotation(cells, sheet)(cited)}"


def _named(citations: Citations, ref: CellRef, user: CellRef) -> Phrase:
    """A cell as the form prints it: "page 2, line 7 (G43)"."""
    row, home = citations.form.row_of(ref), citations.form.row_of(user)
    cell = ref.a1 if ref.sheet == user.sheet else str(ref)
    if not row or not row.number:
        return phrase("{cell}", cell=cell)
    elsewhere = row.page.number and not (home and home.page is row.page)
    page = f"page {row.page.number}, " if elsewhere else None
    labels = [label for label, column in row.table.labels.items() if column == ref.column != user.column]
    column = f", column {labels[0]}" if labels else None
    return phrase("{page}line {line}{column} ({cell})", page=page, line=row.number, column=column, cell=cell)
