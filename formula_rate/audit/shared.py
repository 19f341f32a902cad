"""What the checks of all calculated lines share, and the findings that cover several lines at once."""

from collections import Counter
from functools import cached_property

from formula_rate.audit.additions import Additions
from formula_rate.audit.filed.probes import Probes
from formula_rate.audit.helpers import HelperFaults
from formula_rate.audit.ledger import Change, Ledger
from formula_rate.audit.rounding import Roundings
from formula_rate.model.units import listed

_FEWEST_GROUPED = 3


class Shared:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.filing = ledger, ledger.filing
        self.probes = Probes(self.filing)
        self.additions = Additions()
        self.roundings = Roundings()
        self.alternatives: dict[str, list[str]] = {}
        self.helper_faults = HelperFaults()
        self.fairly_typed: list[str] = []
        self.typed_factors: dict[str, list[str]] = {}  # by stated value: the lines that type it in place of a link

    @cached_property
    def replica(self) -> dict[str, float]:
        """The tariff's own result from the corrected inputs."""
        filing = self.filing
        given = {a: value for a, value in filing.values.items() if not filing.rule(a) or a in filing.blind}
        for change in self.ledger.corrections:
            given |= {a: given[a] + delta for a, delta in change.deltas.items() if a in given}
        return filing.edition.graph.evaluate(given, strict=False)

    @cached_property
    def pasted_schedules(self) -> set[str]:
        lines = [line for line in self.filing.lines("formula") if line.operands]
        typed = Counter(
            line.schedule for line in lines if not self.filing.book.formula(self.filing.cells[line.address])
        )
        every = Counter(line.schedule for line in lines)
        return {key for key in every if self.filing.pasted or typed[key] >= max(4, 0.9 * every[key])}

    def report_groups(self) -> None:
        ledger, filing = self.ledger, self.filing
        self.helper_faults.report(ledger)
        self.roundings.report(ledger)
        for stated, addresses in self.typed_factors.items():
            for group in [addresses] if len(addresses) >= _FEWEST_GROUPED else [[a] for a in addresses]:
                message = (
                    f"A typed number stands in place of the link to {filing.edition.describe(stated)} at "
                    f"{listed(group, 20)}. It is right today, but will not follow if that stated value changes."
                )
                ledger.add("warning", "latent", message, group[0], cause="typed over")
        for description, addresses in self.alternatives.items():
            change = Change({address: rule for address in addresses if (rule := filing.rule(address))})
            message = f"The workbook uses {description} ({listed(addresses, 3)}). That reading is accepted."
            ledger.add("note", "alternative", message, addresses[0], change, cause="alternative reading")
        if self.fairly_typed:
            message = f"Typed, and right for this year; check them again next year: {listed(self.fairly_typed, 4)}."
            ledger.add("note", "latent", message, self.fairly_typed[0], cause="typed over")
        if filing.book.formulas_unread:
            message = (
                "The formulas were not checked, only the saved values: reading the formulas of this format needs "
                "LibreOffice, which is not installed or could not convert the file. Or save it as .xlsx in Excel."
            )
            ledger.add("warning", "unchecked", message, cause="formulas not read")
        elif self.pasted_schedules:
            headings = [
                schedule.heading for key, schedule in filing.edition.schedules.items() if key in self.pasted_schedules
            ]
            message = (
                f"Values are pasted in place of formulas on {'every schedule' if filing.pasted else listed(headings)}. "
                "The arithmetic was checked, but this is not the workable Excel file that 14.1.9.4.1.1.1 requires."
            )
            ledger.add("warning", "pasted", message, cause="pasted values", citation="OATT 14.1.9.4.1.1.1")
