"""The comparisons, in the order in which they depend on each other."""

from formula_rate.nmpc.amending.compare import known_lines, new_lines
from formula_rate.nmpc.amending.compare.citing import Citing
from formula_rate.nmpc.amending.compare.form import AmendedForm
from formula_rate.nmpc.amending.compare.notes import compare_notes
from formula_rate.nmpc.amending.compare.prose import check_prose
from formula_rate.nmpc.amending.compare.signs import settle_signs
from formula_rate.nmpc.amending.compare.stated import compare_stated


def compare(form: AmendedForm) -> None:
    add = new_lines.NewLines(form).add
    known = [(Citing(form, add, slot), line) for slot, line in form.printed() if slot.old and slot.old.lines]
    compare_stated(form)
    for citing, line in known:
        known_lines.compare_factors(citing, line)
    for slot, line in form.printed():
        sources = {own.source for own in form.before.lines.values() if own.schedule == slot.key} if line.sources else ()
        if line.has_figure or any(source in sources for source in line.sources):
            add(slot)
    for citing, line in known:
        known_lines.compare_rule(citing, line)
    compare_notes(form, add)
    new_lines.trim(form)
    settle_signs(form)
    known_lines.strike_missing(form)
    check_prose(form)
