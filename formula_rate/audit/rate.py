"""What an audit asks of a rate. The audit is handed one, and imports none."""

from __future__ import annotations

from typing import ClassVar

from formula_rate._errors import InputError
from formula_rate.audit.opened import Opened
from formula_rate.audit.outcome import Extras
from formula_rate.audit.phases import OwnChecks, Sources
from formula_rate.audit.request import Request
from formula_rate.filing.filing import Filing
from formula_rate.model.line import RATE, RESULT
from formula_rate.tariff.profile import Profile
from formula_rate.tariff.utility import Utility
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.engine.trials import Engine


class OtherRate(InputError):
    """The workbook is not a filing of the tariff in hand."""

    why = ""  # the same as a sentence of an audit that goes on without the tariff


class Rate(Extras):
    """Any formula rate, known only by its workbook. A tariff in hand is a subclass, and adds to each step."""

    profile: ClassVar[Profile] = Profile()

    @property
    def headline_names(self) -> list[str]:
        """The keys of the JSON's figures, which every rate has, though it may have no figure for some."""
        return list(dict.fromkeys([*self.profile.headlines, RESULT, RATE]))

    def open(self, engine: Engine, recalculation: Recalculation, request: Request, utility: Utility | None) -> Opened:
        """Raises `OtherRate` if the workbook is not one of its filings."""
        raise OtherRate

    def checks(self, filing: Filing, sources: Sources) -> OwnChecks:
        return OwnChecks(sources.form1)
