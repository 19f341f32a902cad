"""Holds the weight with which each figure reaches an input to the weight that the input's definition gives it."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from formula_rate.checks.known import HeldLine, Known, Misdirected, Said
from formula_rate.filing.captions.outline import says_aside
from formula_rate.findings.rule import Figure, Observation, Phrase, Rule, phrase
from formula_rate.form1.accounts import is_in
from formula_rate.model.expr import round_excel
from formula_rate.nmpc.checks.make_up.followed import DEFINITION, Followed, followed_inputs
from formula_rate.nmpc.checks.make_up.right_row import named
from formula_rate.nmpc.checks.make_up.years import Years
from formula_rate.nmpc.definitions.accounts import accounts_of
from formula_rate.nmpc.definitions.names import Naming
from formula_rate.nmpc.definitions.roles import Arithmetic, Role, Weights, arithmetic, due_weights
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "The definition's arithmetic",
    finds="A half, an average, a deduction or an addition that an input's definition calls for, and that is missing, "
    "done twice or reversed.",
    why="The tariff defines these inputs by formulas of their own.",
    remedy="Ask for the input to be worked out as it is defined.",
)
_CALLS = "The tariff calls for {definition}. Here {faults}."
OTHERWISE = RULE.message("warning", "input", "not as defined", _CALLS + " As defined, the input is {due}, not {filed}.")
UNPRICED = OTHERWISE._replace(says=_CALLS)
_WHOLE_YEAR = re.compile(r"year|annual|calendar|jan\w*\W+(?:\w+\W+)?dec|\b[cf]y|(?:12|twelve)\W*mo")
_MOST_SEARCHED = 5_000  # amounts of a tab
_FEW_LINES = 5  # one workpaper's column may feed so many


class _Fault(NamedTuple):
    said: Phrase
    cells: Sequence[CellRef]
    correction: float | None  # to the figure; None where the workbook lacks what is missing


def check(known: Known) -> Iterator[Said]:
    years, moved = Years(known.filing), set[str]()
    for each in followed_inputs(known) if known.filing.update_year else ():
        if (
            (rule := arithmetic(each.line))
            and each.address not in moved
            and each.address not in known.filing.feeds.parts
        ):
            weighing = _Weighing(each, rule, years)
            if seen := weighing.observation():
                moved |= {each.address, *(seen.change.deltas if seen.change else ())}
                yield seen._replace(citation=each.filing.edition.section(rule.section))
            elif weighing.is_all_told:
                yield HeldLine(each.address, DEFINITION, "supported")
    yield from map(Misdirected, moved)


def _is_round(share: float) -> bool:
    """Such a share may be the definition's half, mistyped."""
    return math.isclose(round(share * 20), share * 20)


class _Weighing:
    def __init__(self, each: Followed, rule: Arithmetic, years: Years) -> None:
        self.each, self.rule, self.years, self.captions = each, rule, years, each.filing.captions
        self.is_all_told = False
        self._role_by_caption = self.captions.once_for_alike(self._captioned_role)

    @cached_property
    def due(self) -> Weights:
        return due_weights(self.each.line.name)

    def role(self, ref: CellRef) -> Role | None:
        """By its account first, then by its date and its words."""
        edition = self.each.filing.edition
        for role in (role for role in self.rule.roles if role.stated):
            if (due := edition.lines[edition.named[role.stated]].value) and abs(self.each.amount(ref)) in (
                due,
                due / 12,
            ):
                return role
        return self._role_by_caption(ref)

    def _captioned_role(self, ref: CellRef) -> Role | None:
        caption = self.captions[ref]
        dated = [role for role in reversed(self.rule.roles) if self._is_of_its_date(role, ref)]
        accounts = accounts_of(caption)
        by_account = (role for role in dated if any(is_in(account, role.accounts) for account in accounts))
        if found := next(by_account, None):
            return found
        if any(role.accounts and is_in(account, role.accounts) for role in self.rule.roles for account in accounts):
            return next((role for role in dated if role.at == "between"), None)
        flags = [text for _, _, text in caption.fields if len(text) < 10]
        own = " ".join([*caption.words, *flags, *caption.headings]).lower()
        # The words over a list speak for a row only where the row's own do not.
        tries = [" ".join(caption.headings).lower()] * self._is_across + [own, f"{own} {caption.section.lower()}"]
        worded = (role for text in tries for role in dated if role.words and re.search(role.words, text))
        plain = [role for role in dated if not role.words]
        is_timed = plain and plain[0].months
        return plain[0] if is_timed else next(worded, plain[0] if plain else None)

    def _totals_of(self, ref: CellRef) -> Iterator[CellRef]:
        """The totals and links that hold a figure as it is, the nearest first, while there is but one."""
        make_up = self.each.make_up
        while len(readers := self._readers.get(ref, [])) == 1 and (ref := readers[0]) != make_up.head:
            if ref == make_up.cell or ref in make_up.scaling:
                return
            yield ref

    @cached_property
    def _readers(self) -> dict[CellRef, list[CellRef]]:
        readers: dict[CellRef, list[CellRef]] = {}
        for by, cell, _ in self.each.make_up.every_pick:
            readers.setdefault(cell, []).append(by)
        return readers

    def _role_in_its_list(self, ref: CellRef) -> Role | None:
        """A row whose own caption does not tell has the role of its total."""
        totals = self._totals_of(ref) if len(self.rule.roles) > 1 else ()
        return self.role(ref) or next(filter(None, map(self.role, totals)), None)

    @cached_property
    def _is_across(self) -> bool:
        """Whether the roles are columns, as quarters are, so that a project's name must not be read for one."""
        return any(role.months for role in self.rule.roles)

    def _is_of_its_date(self, role: Role, ref: CellRef) -> bool:
        years = self.years
        if role.at:
            year, months = years.stated(ref, years.update - 1), years.months(ref)
            period = self.captions[ref].period
            is_end = not months or 12 in months or bool(period and period.month == 12)
            ends = {years.update - 1: "closing", years.update - 2: "opening"}
            return year is not None and role.at == (ends.get(year, "") if is_end else "between")
        if role.months:
            months, says_actual = years.months(ref), "act" in role.words
            return all(role.months[0] <= month <= role.months[1] for month in months) and bool(months or says_actual)
        return role.year is None or years.stated(ref, years.update) == years.update + role.year

    @cached_property
    def figures(self) -> list[CellRef]:
        """The typed figures. A balance that is rolled from another date's counts as one."""
        make_up, found, queue = self.each.make_up, dict[CellRef, None](), [self.each.make_up.cell]
        seen = set(queue)
        for ref in queue:
            if ref != make_up.cell and (not make_up.picks[ref] or self._is_rolled(ref) or self._is_a_product(ref)):
                found[ref] = None
            else:
                queue += (new := [pick.cell for pick in make_up.picks[ref] if pick.cell not in seen])
                seen.update(new)
        return [ref for ref in found if self.each.amount(ref)]

    def _is_a_product(self, ref: CellRef) -> bool:
        """Interest that is worked out from a balance and a coupon is one figure of a cost of debt."""
        picks = self.each.make_up.picks[ref]
        is_in_its_row = all(pick.cell[:2] == ref[:2] for pick in picks)
        return bool(self.due.divisor) and is_in_its_row and "*" in self.each.filing.wiring.reading(ref).shape

    def _is_rolled(self, ref: CellRef) -> bool:
        if not (self.rule.roles[0].at and (role := self.role(ref)) and role.at):
            return False
        leaves = self.each.filing.feeds.make_ups[ref].leaves
        ends = {other.at if (other := self.role(leaf)) else "" for leaf in leaves}
        return role.at not in ends and len(ends) > 1 and not re.search(r"(?i)av(era)?g", self.captions[ref].label)

    def _weight(self, ref: CellRef) -> float:
        """Less what it has through a balance that is rolled from it."""
        make_ups, whole = self.each.filing.feeds.make_ups, self.each.weight(ref)
        rolled = (other for other in self._rolled if other != ref)
        return whole - sum(self.each.weight(other) * (make_ups[other].weights.get(ref) or 0) for other in rolled)

    @cached_property
    def _rolled(self) -> list[CellRef]:
        return [ref for ref in self.figures if self.each.make_up.picks[ref] and self._is_rolled(ref)]

    @cached_property
    def weights(self) -> Mapping[CellRef, float]:
        """In the tariff's sign. Of a ratio, those of what is divided."""
        weights = {ref: self._weight(ref) * self.each.unit for ref in self.figures}
        if not self.due.divisor:
            return {ref: weight if abs(weight) > 1e-6 or math.isnan(weight) else 0.0 for ref, weight in weights.items()}
        first = self.rule.roles[0]
        interest = [
            weight for ref, weight in weights.items() if weight > 1e-14 and self._role_in_its_list(ref) is first
        ]
        return {ref: round(weight / max(interest), 4) for ref, weight in weights.items()} if interest else {}

    def observation(self) -> Observation | None:
        each, roles = self.each, dict[Role | None, list[CellRef]]()
        if not self.weights or any(map(math.isnan, self.weights.values())) or self._is_in_a_list_of_inputs():
            return None
        for ref in self.weights:
            if not (self.due.divisor and not self.weights[ref]):
                roles.setdefault(self._role_in_its_list(ref), []).append(ref)
        first = self.rule.roles[0]
        if not any(role and role.line == first.line for role in roles):
            return None
        untold = [ref for ref in roles.pop(None, []) if self.weights[ref]]
        told = {role: cells for role, cells in roles.items() if role}
        self.is_all_told = not untold and len(self.figures) + len(self.rule.roles) > 2
        faults = [fault for role in told if (fault := self._misweighted(role, told))]
        missing = list(self._missing(told, untold))
        if not missing and self._may_be_the_input(told):
            self.is_all_told = False
            return None
        faults += missing
        filed = each.amount(each.make_up.cell)
        due = filed + sum(fault.correction or 0 for fault in faults) / each.unit
        if self.due.divisor:
            faults, due = self._as_a_ratio(faults)
        if not faults or (
            math.isclose(due, filed, rel_tol=1e-7) and all(fault.correction is not None for fault in faults)
        ):
            return None
        is_priced = all(fault.correction is not None for fault in faults)
        start = self._start([ref for fault in faults for ref in fault.cells])
        return (OTHERWISE if is_priced else UNPRICED).at(
            each.address,
            start,
            change=each.giving(due) if is_priced else None,
            covers=(start,),
            definition=self.rule.says,
            faults=[fault.said for fault in faults],
            due=Figure(due, ""),
            filed=Figure(filed, ""),
        )

    def _due_weights(self, role: Role, told: Mapping[Role, list[CellRef]]) -> list[float]:
        """A first quarter counts twice in the definition's terms where the forecast is for the rest of the year."""
        due = self.due.of[role]
        rest = next((other for other in self.rule.roles if other.completes == role.name), None)
        if not rest:
            return [due]
        whole, completed = told.get(self.rule.roles[0], []), due + self.due.of[rest]
        if self._is_for_the_whole_year(whole):
            return [due] if not any(other.completes for other in told) else [due, completed]
        return [due, completed] if whole else [completed]

    def _is_for_the_whole_year(self, cells: list[CellRef]) -> bool:
        captions = [self.captions[cell] for ref in cells[:50] for cell in (ref, *self._totals_of(ref))]
        texts = [" ".join([*caption.words, *caption.headings, caption.section]).lower() for caption in captions]
        texts = [text for text in texts if not re.search(r"remain|rest of|balance of|\bless\b|half|ended", text)]
        return any(1 in self.years.months(ref) for ref in cells) or any(map(_WHOLE_YEAR.search, texts))

    def _is_in_a_list_of_inputs(self) -> bool:
        """A lone figure there was worked out before it was typed, unless its row names a balance of the books."""
        if len(self.figures) != 1 or not self.rule.roles[0].at:
            return False
        ref, owners = self.figures[0], self.each.filing.feeds.owners
        if accounts_of(self.captions[ref]) or self.captions[ref].form1:
            return False
        column = (cell for cell in self.captions.amounts(ref.sheet)[:_MOST_SEARCHED] if cell.column == ref.column)
        return len({line for cell in column for line in owners.get(cell, ())}) > _FEW_LINES

    def _may_be_the_input(self, told: Mapping[Role, list[CellRef]]) -> bool:
        """A bare list of forecasts that names no period may have been worked out before it was typed."""
        cells = told.get(self.rule.roles[0], [])
        is_bare = len(told) == 1 and bool(cells) and all(self.weights[ref] == 1 for ref in cells)
        if not (self._is_across and is_bare):
            return False
        if len(cells) == 1 and named(self.each, cells[0]) == Naming.BY_ITSELF:
            # It bears the input's own name, whatever heads its list.
            return not _WHOLE_YEAR.search(" ".join(self.captions[cells[0]].words).lower())
        return not self._is_for_the_whole_year(cells)

    def _misweighted(self, role: Role, told: Mapping[Role, list[CellRef]]) -> _Fault | None:
        each, cells, dues = self.each, told[role], self._due_weights(role, told)
        counted = {ref: self.weights[ref] * each.amount(ref) for ref in cells}
        total = sum(counted.values())
        if role.stated:
            return self._stated(role, cells, total)
        if role.within and self._is_itemized(cells, told.get(self.rule.roles[0], [])):
            dues = [0.0]  # it is one of the rows that make up the account
        elif role.within and min(counted.values()) < 0 < max(counted.values()):
            return None
        if not dues[0] or not any(counted.values()):
            is_lacking = dues[0] and len(dues) == 1 and not role.within
            due = dues[0] * sum(abs(each.amount(ref)) for ref in cells) if is_lacking else 0.0
            wrong, ratio = (cells, 0.0) if dues[0] else ([ref for ref in cells if counted[ref]], math.inf)
        else:
            ratios = {ref: self._excess(self.weights[ref], dues) for ref in cells}
            wrong = [ref for ref in cells if ratios[ref] != 1]
            due, ratio = sum(counted[ref] / ratios[ref] for ref in cells), ratios[wrong[0]] if wrong else 1.0
            if due * dues[0] < 0 and not role.either_way:
                due, wrong, ratio = -due, cells, -ratio
        if math.isclose(due, total, rel_tol=1e-9, abs_tol=1e-6):
            return None
        said = "{role} ({rows:2}) has a weight of {weight}, and not {due}"
        weight = dues[0] * ratio if dues[0] else self.weights[wrong[0]]
        facts = {
            "weight": f"{weight + 0:.4g}",
            "due": f"{dues[0] + 0:.4g}",
            "rows": [each.row(ref) for ref in wrong[:50]],
        }
        return _Fault(phrase(said, role=role.name, **facts), wrong, due - total)

    def _is_itemized(self, cells: list[CellRef], others: list[CellRef]) -> bool:
        """Whether these rows are added up with the others, as parts of one account."""
        totals = {total for ref in others[:50] for total in self._totals_of(ref)}
        return all(not self.weights[ref] or not totals.isdisjoint(self._readers_of(ref)) for ref in cells)

    def _readers_of(self, ref: CellRef) -> list[CellRef]:
        return [*self._readers.get(ref, ()), *self._totals_of(ref)]

    def _excess(self, weight: float, dues: list[float]) -> float:
        """How many times too large a weight is. A unit, or a share that the workpaper applies, is no excess."""
        if not weight:
            return 1.0
        size: float = abs(weight) / 1000 ** round(math.log10(abs(weight)) / 3)
        ratios = [size / abs(due) for due in dues]
        if any(math.isclose(ratio, 1, rel_tol=1e-6) for ratio in ratios):
            return 1.0
        for times, share in itertools.product((1.0, 2.0, 0.5), self.each.shares - {0.5}):
            if math.isclose(ratios[0], times * share, rel_tol=1e-6) and (times == 1 or not _is_round(share)):
                self.is_all_told = False
                return times
        return ratios[0]

    def _stated(self, role: Role, cells: list[CellRef], total: float) -> _Fault | None:
        edition = self.each.filing.edition
        due = edition.lines[edition.named[role.stated]].value or 0
        is_stated = all(abs(self.each.amount(ref)) in (due, due / 12) for ref in cells)
        if not is_stated or math.isclose(total, due):
            return None
        said = phrase("{role} counts as {total}, and not {due}", role=role.name, total=Figure(total), due=Figure(due))
        return _Fault(said, cells, due - total)

    def _missing(self, told: Mapping[Role, list[CellRef]], untold: list[CellRef]) -> Iterator[_Fault]:
        """Roles that the figure lacks, though its workpaper has them. Or a date that half of an average needs."""
        each, lines = self.each, {role.line for role in told}
        typed = each.amount(each.make_up.cell) * each.unit - sum(w * each.amount(r) for r, w in self.weights.items())
        if untold or (abs(typed) > 1000 and not self.due.divisor):
            return  # what could not be told may be the very figure
        for role in self.rule.roles:
            if role.line in lines or not role.line or (role.within and len(told.get(self.rule.roles[0], ())) != 1):
                continue
            lines.add(role.line)
            other_end = next((r for r in told if role.at and r.at and r.accounts == role.accounts), None)
            found = self._unread(role, told[other_end] if other_end else [])
            due = self._due_weights(role, told)[0]
            if found and (not role.either_way or role.line[0].isdigit()):
                amount = sum(each.amount(ref) for ref in found)
                said = phrase("{role} ({rows:2}) is left out", role=role.name, rows=[each.row(ref) for ref in found])
                months = 12 if role.stated and abs(amount) < 2e7 else 1
                yield _Fault(said, [], due * months * (amount if role.either_way else abs(amount)))
            elif other_end and role.accounts == self.rule.roles[0].accounts:
                yield _Fault(phrase("there is no {role}", role=role.name), [], None)

    def _unread(self, role: Role, others: list[CellRef]) -> list[CellRef]:
        """Figures in this role that the input does not take: beside `others`, or else the only one."""
        each, filing = self.each, self.each.filing
        sheets = {ref.sheet for ref in each.make_up.picks if ref[:2] not in filing.feeds.rows}
        found = [
            ref
            for sheet in sheets
            for ref in self.captions.amounts(sheet)[:_MOST_SEARCHED]
            if ref not in self.weights or (self.due.divisor and not self.weights[ref])
            if each.amount(ref) and not filing.book.formula(ref) and not self.captions[ref].is_total
            if (other := self.role(ref)) and other.line == role.line and not each.exclusion(ref)
            if role.at or role.year is not None or not self.years.is_wrong(each, ref)
        ]
        if others:
            likenesses = {self.captions[ref].likeness for ref in others}
            twins = [ref for ref in found if self.captions[ref].likeness in likenesses]
            lists = {(ref.sheet, ref.column, self.captions[ref].headings, self.captions[ref].section) for ref in twins}
            if not any(ref[:2] == other[:2] for ref in twins[:5] for other in others):
                return twins
            return [
                r for r in found if (r.sheet, r.column, self.captions[r].headings, self.captions[r].section) in lists
            ]
        found = [ref for ref in found if not any(map(says_aside, self.captions[ref].words))]
        if role.months or role.year is not None:
            # A date alone tells these roles, and a list of inputs has rates and day counts of that date too.
            least = max(abs(each.amount(ref)) for ref in self.figures) / 1000
            found = found if sum(abs(each.amount(ref)) for ref in found) >= least else []
            return found if len({(ref.sheet, ref.column) for ref in found}) == 1 else []
        is_named = role.words or role.accounts != self.rule.roles[0].accounts
        return found[:1] if is_named and len({abs(each.amount(ref)) for ref in found}) == 1 else []

    def _as_a_ratio(self, faults: list[_Fault]) -> tuple[list[_Fault], float]:
        """The faults, with any in its divisor, and the ratio that is due, rounded as the filer rounds it."""
        each, filing = self.each, self.each.filing
        filed, divisor = each.amount(each.make_up.cell), filing.values.get(filing.edition.named[self.due.divisor])
        divided = sum(weight * each.amount(ref) for ref, weight in self.weights.items())
        used = 1 / max(abs(each.weight(ref) * each.unit) for ref in self.weights)
        if not divisor or not math.isclose(divided / used, filed * each.unit, rel_tol=0.005):
            self.is_all_told = False
            return [], filed
        used *= 1000 ** (units := round(math.log10(abs(divisor) / used) / 3))
        if not math.isclose(used, divisor, rel_tol=1e-6):
            said = phrase("the divisor is {used}, and not {due}", used=Figure(used), due=Figure(divisor))
            faults = [*faults, _Fault(said, [], 0.0)]
        due = (divided + sum(fault.correction or 0 for fault in faults)) * 1000**units / divisor / each.unit
        places = len(f"{filed:.10f}".rstrip("0").partition(".")[2])
        return faults, round_excel(due, places) if places < 8 else due

    def _start(self, wrong: list[CellRef]) -> CellRef:
        """The one step that takes the misweighted figures alone, if there is one."""
        each, make_ups = self.each, self.each.filing.feeds.make_ups
        readers = {pick.by for pick in each.make_up.every_pick if pick.cell in wrong}
        by = readers.pop() if len(readers) == 1 else None
        if by and set(wrong).issuperset(make_ups[by].leaves) and "SUM" not in each.filing.wiring.reading(by).functions:
            return by
        worked = [
            ref
            for ref in (each.make_up.cell, *(p.cell for p in each.make_up.chain))
            if ref in each.filing.book.formulas
        ]
        return worked[-1]
