"""Which period a workpaper's cell is of, which one an input calls for, and where that period's figure stands."""

import calendar
import re
from collections import Counter
from functools import cached_property

from formula_rate.filing.captions.caption import kind_of
from formula_rate.filing.captions.periods import months_in, timeless
from formula_rate.filing.filing import Filing
from formula_rate.nmpc.checks.make_up.followed import Followed
from formula_rate.nmpc.definitions.data_inputs import definition
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.make_up import Pick

# Years before the update year.
_BACK = {"balance": (1,), "year": (1,), "billing": (1,), "average": (1, 2), "forecast": (0,)}
_OF_AN_UPDATE = re.compile(r"(?i)update|rate year|filing")
_OWN_DATE = re.compile(r"(?i)matur|due|issue|acqui|purch|vintage|expir|sign|start|effective")
_A_HABIT = 3  # inputs that agree on how a tab counts its years


class Years:
    def __init__(self, filing: Filing) -> None:
        self.filing, self.captions, self.update = filing, filing.captions, filing.update_year or 0
        self._takes: dict[tuple[str, CellRef], set[tuple[int, float | None]]] = {}
        once = self.captions.once_for_alike
        self.of, self.months, self.month = once(self._year), once(self._months), once(self._one_month)

    def _year(self, ref: CellRef) -> int | None:
        """The year of the costs, even where the heading is the year of their update."""
        caption = self.captions[ref]
        if not (period := caption.period):
            return None
        named = [*caption.headings, *(heading for _, heading, text in caption.fields if str(period.year) in text)]
        stated = bool(period.year) and any(map(_OF_AN_UPDATE.search, named))
        return period.in_year(self.update - 1) - stated if caption.is_dated or not self._is_title(ref) else None

    def _is_title(self, ref: CellRef) -> bool:
        """A title's year may be the filing's or the costs', so it counts only beside a tab for another year."""
        return self.captions[ref].period_is_titled and len(self._tabs_like(ref.sheet)) == 1

    def _month(self, ref: CellRef) -> int | None:
        return period.month if (period := self.captions[self.captions.alike(ref)].period) else None

    def _months(self, ref: CellRef) -> frozenset[int]:
        """Those that its column, its date or its words say it is for."""
        caption = self.captions[ref]
        dates = [text for _, heading, text in caption.fields if _is_a_date(heading, text)]
        numbered = [t for _, heading, t in caption.fields if t.isdigit() and re.fullmatch(r"(?i)mo\w*|per\w*", heading)]
        spans = map(months_in, (*caption.headings[:2], *dates, *caption.period_words))
        return next(filter(None, spans), None) or frozenset(int(text) for text in numbered[:1] if 0 < int(text) < 13)

    def stated(self, ref: CellRef, current: int) -> int | None:
        """The year that its own row or column gives. "Prior year" is the one before `current`."""
        caption = self.captions[ref]
        return caption.period.in_year(current) if caption.period and not caption.period_is_titled else None

    def _one_month(self, ref: CellRef) -> tuple[int, int] | None:
        """The one month that it is for, where its year is stated too."""
        months, period = self.months(ref), self.captions[ref].period
        year = self.stated(ref, 0) if period and period.year else None
        is_opening = period and period.month == 12 and months == {1}
        return (year, min(months)) if year and len(months) == 1 and not is_opening else None

    def window(self, each: Followed) -> set[tuple[int, int]]:
        """The months that an input is made of. None at all for a balance."""
        period, cost_year = each.definition.period, self.update - 1
        if period == "billing" and not each.line.form1:
            return {(cost_year - 1, 12), *((cost_year, month) for month in range(1, 12))}
        if period == "trend":
            return {(year, month) for year in (cost_year, self.update) for month in (1, 2, 3)}
        year = {"year": cost_year, "forecast": self.update}.get(period)
        return {(year, month) for month in range(1, 13)} if year else set()

    @cached_property
    def _habits(self) -> dict[tuple[str, bool], int]:
        """By tab, and by whether the inputs are last year's results: the year that most of them take."""
        votes: dict[tuple[str, bool], Counter[int]] = {}
        for line in self.filing.lines("input"):
            period = definition(line).period
            chain = self.filing.feeds.make_ups[self.filing.cells[line.address]].chain
            if period in ("balance", "year", "prior"):
                for cell in (pick.cell for pick in chain if pick.cell not in self.filing.addresses):
                    if year := self.of(cell):
                        votes.setdefault((cell.sheet, period == "prior"), Counter())[year] += 1
        best = {key: (*counts.most_common(1)[0], counts.total()) for key, counts in votes.items()}
        return {key: year for key, (year, count, total) in best.items() if count >= _A_HABIT and 2 * count > total}

    def due(self, each: Followed, sheet: str) -> set[int]:
        """Empty where any year may be right."""
        period = each.definition.period
        habit = self._habits.get((sheet, period == "prior"))
        if period == "prior":
            return {habit} if habit else set()
        later = habit == self.update and period != "forecast"  # the tab heads each column with its update year
        return {self.update - back + later for back in _BACK.get(period, ())}

    def is_wrong(self, each: Followed, ref: CellRef) -> bool:
        if not (due := self.due(each, ref.sheet)) or (year := self.of(ref)) is None:
            return False
        period, month = each.definition.period, self._month(ref)
        if period == "billing" and month:
            return False  # its year runs from December
        is_early = period == "balance" and month not in (None, 12) and ref == each.make_up.head
        return year not in due or is_early

    def is_out_of_date(self, each: Followed, ref: CellRef) -> bool:
        """With no figure for the right year beside it, only an earlier year that is stated outright counts."""
        caption, year = self.captions[ref], self.of(ref) or 0
        # The printed form heads even the forecast with the year of the costs.
        stated = (
            caption.is_dated and each.definition.period != "forecast" and bool(caption.period and caption.period.year)
        )
        is_habit = self._habits.get((ref.sheet, False)) == year
        return stated and year < min(self.due(each, ref.sheet)) and not (is_habit or self.twin(each, ref))

    def takes_the_year(self, each: Followed, pick: Pick) -> bool:
        """Whether the same formula takes rows of the right year from the same column, with the same weight."""
        if (key := (each.address, pick.by)) not in self._takes:
            others = (other for other in each.make_up.picks[pick.by] if other.cell.sheet == pick.cell.sheet)
            due = self.due(each, pick.cell.sheet)
            self._takes[key] = {(other.cell.column, other.weight) for other in others if self.of(other.cell) in due}
        return (pick.cell.column, pick.weight) in self._takes[key]

    def twin(self, each: Followed, ref: CellRef) -> CellRef | None:
        """The same item for the right period: on its row, or at its place in a like list."""
        likeness, year, month = self.captions[ref].likeness, self.of(ref), self._month(ref)
        due, is_balance = max(self.due(each, ref.sheet)), each.definition.period in ("balance", "average")
        alike = [
            other for sheet in self._tabs_like(ref.sheet) for other in self.captions.with_likeness(sheet, likeness)
        ]
        if len(alike) > 500:  # a ledger's entries have no twins
            return None
        own = [other for other in alike if (self.of(other), self._month(other)) == (year, month)]
        right = [other for other in alike if other != ref and self.of(other) == due]
        months = (12, None) if is_balance and ref == each.make_up.head else (month,) if month else (None, 12)
        right = [other for other in right if self._month(other) in months]
        if len(beside := [other for other in right if other[:2] == ref[:2]]) == 1:
            return beside[0]
        return right[own.index(ref)] if len(right) == len(own) and ref in own else None

    def _tabs_like(self, sheet: str) -> list[str]:
        return [name for name in self.filing.book.sheets if _tab(name) == _tab(sheet)]

    def in_words(self, ref: CellRef) -> str:
        month = self._month(ref)
        return (
            f"{calendar.month_name[month]} {self.of(ref)}" if month not in (None, 12) and month else f"{self.of(ref)}"
        )

    def due_in_words(self, each: Followed, sheet: str) -> str:
        return f"{'the end of ' * (each.definition.period == 'balance')}{max(self.due(each, sheet))}"


def _is_a_date(heading: str, text: str) -> bool:
    return kind_of(heading) == "period" or bool(
        re.fullmatch(r"\d{4}-\d\d-\d\d", text) and not _OWN_DATE.search(heading)
    )


def _tab(name: str) -> str:
    return timeless(name.replace("_", " "))
