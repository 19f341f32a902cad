"""What cells would hold. An answer is proved or None, and None is never the filer's fault."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from formula_rate._progress import reporting
from formula_rate.workbook.cells import Area, CellRef, Value
from formula_rate.workbook.engine.libraries import Libraries, same
from formula_rate.workbook.formulas.evaluate.evaluator import Evaluation, is_repeatable
from formula_rate.workbook.formulas.evaluate.store import Overlay
from formula_rate.workbook.formulas.evaluate.tracing import Tracing, make_up
from formula_rate.workbook.formulas.reading import Reading
from formula_rate.workbook.formulas.wiring import Wiring

TRACING_SECONDS = 15.0  # for `taken`, which must leave the trials their time


@dataclass(frozen=True)
class Trial:
    """Read `wanted`, with `changes` typed in and `live` recalculated. All else stands at its saved value."""

    wanted: Sequence[CellRef]
    live: Sequence[CellRef] = ()
    changes: Mapping[CellRef, Value] = field(default_factory=dict)


class Engine:
    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.book, self.evaluator = wiring, wiring.book, wiring.evaluator
        self.libraries = Libraries()
        self._tracing_seconds = TRACING_SECONDS

    @property
    def failed(self) -> bool:
        """Whether time ran out for trials, or a library crashed."""
        return self.evaluator.seconds_left <= 0 or self.libraries.failed

    @cached_property
    def formulas(self) -> dict[CellRef, Reading]:
        """Those that can be tried: they read no other file, and do not change by themselves."""
        written, refs = self.wiring.reader.written, reporting("Reading the formulas", self.book.formulas)
        return {ref: reading for ref in refs if is_repeatable(reading := written(ref))}

    def run(self, trials: Sequence[Trial]) -> list[list[Value]]:
        return [self._answer(trial) for trial in trials]

    def _answer(self, trial: Trial) -> list[Value]:
        overlay = Overlay(self.evaluator.saved, trial.changes, [ref for ref in trial.live if ref in self.book.formulas])
        self.evaluator.settle(overlay, trial.wanted, self.libraries.both)
        return [
            overlay.settled[ref] if ref in overlay.settled else cell.value if (cell := self.book.cell(ref)) else 0.0
            for ref in trial.wanted
        ]

    def taken(
        self, ref: CellRef, areas: tuple[Area, ...] = (), whole: bool = False
    ) -> list[tuple[CellRef, float]] | None:
        """The cells whose amounts make up what a formula gives today, each with its weight. One formula deep.

        Keys, tests and factors are not among them. Of two cells that are multiplied, the factor is the one from
        -1 to 1. The weighted amounts add up to the result, rounding apart; where they cannot, the answer is None.
        With `areas`, the formula reads those in place of its own, and the answer need not be proved.
        A cell of an array has its own part. With `whole`, it has the sum of the array, however far that would spill.
        """
        outcome = self.traced(ref, Tracing, areas)
        if not (outcome.proved or areas or same(outcome.value, self.book.value(ref))):
            return None
        if whole and outcome.whole:
            return make_up(sum((value for value in outcome.whole.values if isinstance(value, float)), 0.0))
        return make_up(outcome.value) if isinstance(outcome.value, float) else None

    def taken_together(self, refs: Sequence[CellRef]) -> dict[CellRef, list[tuple[CellRef, float]] | None]:
        """What `taken` gives, for those that are copies of a simple formula. The others are left out."""
        with self._time_for_tracing():
            return {
                ref: make_up(value)
                for ref, value in self.evaluator.together(refs, Tracing)
                if isinstance(value, float) and same(value, self.book.value(ref))
            }

    def traced(self, ref: CellRef, kind: type[Tracing], areas: tuple[Area, ...] = ()) -> Evaluation:
        with self._time_for_tracing():
            return self.evaluator.evaluate(ref, kind=kind, areas=areas)

    @contextmanager
    def _time_for_tracing(self) -> Iterator[None]:
        evaluator = self.evaluator
        for_trials, evaluator.seconds_left = evaluator.seconds_left, self._tracing_seconds
        try:
            yield
        finally:
            self._tracing_seconds, evaluator.seconds_left = evaluator.seconds_left, for_trials
