"""Ties every input that cites Form 1 to the filing."""

import math
import re

from formula_rate.audit.check_inputs import FORM_1
from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.ledger import Change, Ledger
from formula_rate.findings.finding import Severity
from formula_rate.form1.read import FILER_NAMED_PAGES, NMPC_IDENTIFIER, Form1, terms, why_unsettled
from formula_rate.model.line import Line
from formula_rate.model.units import listed, show_apart

_COMPANY_WORDS = {"the", "and", "corporation", "corp", "company", "co", "inc", "llc", "power", "electric", "gas"}


class Form1Check:
    def __init__(self, ledger: Ledger, form1: Form1) -> None:
        self.ledger, self.filing, self.form1 = ledger, ledger.filing, form1
        self.lines = [line for line in self.filing.lines("input") if line.address in self.filing.values]
        self.due = {line.address: due for line in self.lines if (due := self._cited(line)) is not None}
        self.applies = self._check_identity()
        if self.applies:
            self._list_unsettled()

    def _cited(self, line: Line) -> float | None:
        """What Form 1 gives for a line, in the tariff's sign."""
        cited, cells = terms(line.form1), dict(self.form1.cells)
        # Account 561 itself has no XBRL concept; the workbook's own figure for it stands in within a sum.
        for other in self.lines if len(cited) > 4 else ():
            cells.setdefault(other.form1, self.filing.values[other.address])
        if not cited or any(cell not in cells for _, cell in cited) or not any(c in self.form1.cells for _, c in cited):
            return None
        due = sum(sign * (cells[cell] or 0.0) for sign, cell in cited)
        # Respondents differ in the sign that they report a deduction with.
        if line.deduction and abs(self.filing.values[line.address] - due) > 1:
            return abs(due) * (-1 if line.sign == "negative" else 1)
        return due

    def _check_identity(self) -> bool:
        """A Form 1 of another year or company would differ everywhere. That is one warning, not forty errors."""
        form1, year = self.form1, self.filing.update_year
        doubts = []
        if form1.year and year and form1.year != year - 1:
            doubts.append(f"is for {form1.year}, but update year {year} uses the Form 1 for {year - 1}")
        if not _is_the_filer(form1, self.filing):
            doubts.append(f"was filed by {form1.respondent or form1.identifier}, which the workbook does not name")
        ties = [abs(self.filing.values[address] - due) <= 1 for address, due in self.due.items() if due]
        applies = not doubts or sum(ties) > 0.7 * len(ties)
        if doubts:
            outcome = "Most inputs tie to it all the same, so it was used." if applies else "No input was tied to it."
            message = f"{form1.path.name} {listed(doubts)}. {outcome}"
            self.ledger.add("warning", "form1", message, cause="another year or respondent")
        return applies

    def _list_unsettled(self) -> None:
        reasons: dict[str, list[str]] = {}
        for line in self.lines:
            if line.address not in self.due and "FF1" in line.source:
                absent = [cell for _, cell in terms(line.form1) if cell not in self.form1.cells]
                if not absent:
                    reason = "the page is one block of text"
                else:
                    reason = why_unsettled(absent[0]) if self.form1.identifier else "the table does not give it"
                reasons.setdefault(reason, []).append(f"{', '.join(absent) or line.source.split()[1]} ({line.address})")
        if reasons:
            parts = " ".join(f"{'; '.join(cells)}: {reason}." for reason, cells in reasons.items())
            message = f"{self.form1.path.name} cannot settle these cited cells, so check them by hand. {parts}"
            self.ledger.add("note", "form1", message, cause="not tied to Form 1")

    def tie(self, linked: bool) -> None:
        for line in self.lines if self.applies else ():
            if line.address in self.due and (line.address in self.filing.formulas) == linked:
                self._tie(line, self.due[line.address])

    def _tie(self, line: Line, due: float) -> None:
        filed = self.ledger.corrected_input(line.address)
        cells = [cell for _, cell in terms(line.form1)]
        self.ledger.passed(line.address, FORM_1)
        if abs(filed - due) <= max(1, len(cells) / 2) or math.isnan(filed):
            return
        sign = self.filing.scale(line.address)
        shown, right = show_apart(filed * sign, due * sign, line.unit)
        message = f"The workbook has {shown}; Form 1 ({line.source.removeprefix('FF1 ')}) gives {right}."
        severity: Severity = "warning"
        cause = "lost sign" if abs(filed + due) <= 1 else "differs from Form 1"
        if line.name == "transmission_expenses" and filed < due:
            message += (
                " The difference may be reliability payments to generators, which 14.1.9.1.41 excludes. "
                "Ask for the support."
            )
        elif cells[0].startswith(FILER_NAMED_PAGES):
            message += " The filer names this page's rows, so the cited line may have moved. Check the row's name."
        elif all(self.form1.cells.get(cell) is None for cell in cells):
            message += " The filing has no figure in that cell. Ask where the amount comes from."
        else:
            severity = "error"
            if cause != "lost sign" and sorted(f"{abs(filed):.0f}") == sorted(f"{abs(due):.0f}"):
                cause = "digits transposed"
        change = Change(deltas={line.address: due - filed})
        origin = self.filing.origin(line.address)
        self.ledger.add(severity, "form1", message, line.address, change, origin, cause=cause, tariff_value=due * sign)


def _is_the_filer(form1: Form1, filing: Filing) -> bool:
    names = set(re.findall(r"[a-z]+", form1.respondent.lower())) - _COMPANY_WORDS
    if form1.identifier == NMPC_IDENTIFIER or names & {"niagara", "nmpc"} or not (names or form1.identifier):
        return True
    rows = (cells for sheet in filing.book.sheets.values() for cells in list(sheet.rows.values())[:10])
    headings = " ".join(str(cell.value).lower() for cells in rows for cell in cells.values())
    return bool(names) and names <= set(re.findall(r"[a-z]+", headings))
