"""Schedule 4, whose rules stand in lettered notes below its lines."""

import re
from collections.abc import Callable

from formula_rate.filing.citations.wording import Citation, Footing, read_citation
from formula_rate.model.line import split_address
from formula_rate.nmpc.amending.compare.citing import Citing
from formula_rate.nmpc.amending.compare.form import AmendedForm, Slot
from formula_rate.nmpc.amending.compare.known_lines import follow, is_settled

_NOTE = re.compile(r"\(([a-z])\)(?: (.+))?")
_TERM = re.compile(r"(?:\b(plus|less|minus) (?:the )?)?\bCol(?:umn)?\.? ?\(([a-z])\)", re.IGNORECASE)
_ARITHMETIC = re.compile(r"\b(?:plus|less|minus|times|multiplied|divided|percent)\b|[%+*/]", re.IGNORECASE)


def compare_notes(form: AmendedForm, add: Callable[[Slot], None]) -> None:
    row, prior = (split_address(form.before.named[name])[0] for name in ("rate", "prior_rate"))
    slot = next((slot for slot, _ in form.printed() if slot.address == row), None)
    if not slot:
        return
    notes, cells = _notes(form.tables[slot.key].cells), form.cells(row)
    for letter in sorted(notes.keys() - cells.keys()):
        form.doubt(row, f"Note ({letter}) is for a column that the edition lacks. The column is not added.")
    for column, own in cells.items():
        citing, text = Citing(form, add, slot, column), notes.get(column, "")
        citation = _citation(text)
        if citation and not is_settled(citing, form.first_address(own.address), citation):
            follow(citing, [citation])
        elif not citation and not _names_its_schedule(text, own.operands):
            form.keep(row, f"Note ({column})", "it cites no line" if text else "it is not there", [own.address])
        earlier = form.cells(prior).get(column)
        if earlier and earlier.formula and form.lines[own.address].formula != own.formula:
            form.doubt(prior, f"Column ({column}) keeps its old formula. The changed note is for the current year.")


def _notes(cells: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for cell, following in zip(cells, [*cells[1:], ""], strict=True):
        if (match := _NOTE.fullmatch(cell)) and not _NOTE.fullmatch(text := match[2] or following):
            found.setdefault(match[1], text)
    return found


def _citation(text: str) -> Citation | None:
    """A sentence such as "Col (a) ... plus Col (b) ..." is a rule if all its arithmetic stands before columns."""
    citation = read_citation(text)
    if citation and citation.readings and citation.footing == Footing.FIRM:
        return citation
    (sign, first), *others = list(dict.fromkeys(_TERM.findall(text))) or [("", "")]  # the form repeats a term
    if others and not sign and all(word for word, _ in others) and not _ARITHMETIC.search(_TERM.sub("", text)):
        return read_citation(" ".join([f"Col ({first})", *(f"{word} Col ({letter})" for word, letter in others)]))
    return Citation(text[:80], ()) if citation or first else None


def _names_its_schedule(text: str, operands: tuple[str, ...]) -> bool:
    match = re.match(r"Schedule (\d+)\b", text)
    return bool(match) and all(match and address.startswith(f"S{match[1]}.") for address in operands)
