"""The what-if page: what was ticked and typed, and the figures that follow."""

from functools import cached_property

from werkzeug.datastructures import MultiDict

from formula_rate._errors import InputError
from formula_rate.audit.outcome import Outcome
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.model.numbers import parse_number
from formula_rate.model.units import show, show_change
from formula_rate.nmpc.calculation.loading import read_overrides
from formula_rate.review.what_if import Sensitivity, WhatIf, remedies
from formula_rate.tariff.in_words import line_in_words, place_in_words


class WhatIfForm:
    """With any problem there are no figures, so that none can be mistaken for the answer."""

    def __init__(self, outcome: Outcome, args: "MultiDict[str, str]") -> None:
        self._outcome, self._edition = outcome, outcome.filing.edition
        self.findings = {number: outcome.findings[number - 1] for number in remedies(outcome)}
        self.entries = [outcome.entries[number - 1] for number in self.findings]
        errors = [number for number, finding in self.findings.items() if finding.severity == "error"]
        self.accepted = args.getlist("accept", int) if "mwh" in args else errors
        pairs = zip(args.getlist("line"), args.getlist("value"), strict=False)
        self.typed = [(line.strip(), value.strip()) for line, value in pairs if line.strip() or value.strip()]
        self.mwh = args.get("mwh", "").strip() if self._edition.rate else ""
        self.problems: list[str] = []
        self.settings: dict[str, float] = {}
        self._unset: list[str] = []  # lines that are named, and have no new value yet
        for line, value in self.typed:
            try:
                self._set(line, value)
            except InputError as error:
                self.problems += error.problems
        self._load = parse_number(self.mwh) if self.mwh else None
        if self.mwh and (self._load is None or self._load < 0 or "%" in self.mwh):
            self.problems.append(f"{self.mwh!r} is not an amount of energy. Write the year's MWh like 250,000.")

    @cached_property
    def _behind_results(self) -> set[str]:
        charges = [address for address in self._edition.charges if address in self._outcome.corrected]
        return self._edition.reaching | self._edition.graph.upstream(*charges)

    @property
    def choices(self) -> list[str]:
        lines = self._edition.lines.items()
        return [a for a, line in lines if line.kind != "formula" and a in self._behind_results and a != UPDATE_YEAR]

    def _set(self, line: str, value: str) -> None:
        if not line:
            raise InputError(f"Name the line that is to be {value}.")
        address = self._edition.find(line)
        about = line_in_words(self._edition, address)
        if address not in self._behind_results or address == UPDATE_YEAR:
            fed = self._edition.profile.fed.get(self._edition.lines[address].name)
            remedy = (
                f"Change {place_in_words(self._edition, self._edition.named[fed[0]])} by the same amount."
                if fed
                else "Change a line that does."
            )
            raise InputError(f"{about} feeds neither the rate nor a charge shown here. {remedy}")
        if address in self.settings:
            raise InputError(f"{about} is set twice. Keep one.")
        if not value:
            self._unset.append(address)
            return
        try:
            self.settings[address] = read_overrides(self._edition, {address: value})[address].value
        except InputError as error:  # there is no input table here in which to confirm a sign
            raise InputError(str(error).partition(" Change the sign or")[0]) from None

    def filed(self, address: str) -> str:
        return show(self._outcome.filing.values.get(address), self._edition.lines[address].unit)

    @cached_property
    def _result(self) -> WhatIf:
        return WhatIf(self._outcome, self.accepted, self.settings)

    @property
    def lines(self) -> list[str]:
        return [*self._edition.headlines, *self._edition.charges]

    @property
    def rows(self) -> list[list[str]]:
        """Label, filed, what-if and change."""
        edition, filed, values = self._edition, self._outcome.filing.values, self._result.values

        def row(label: str, address: str, unit: str, times: float = 1) -> list[str]:
            old, new = (found[address] * times if address in found else None for found in (filed, values))
            change = None if old is None or new is None else new - old
            return [label, show(old, unit), show(new, unit), show_change(change, unit)]

        labels = [*edition.headlines.values(), *(edition.lines[address].label for address in edition.charges)]
        rows = [row(label, a, edition.lines[a].unit) for a, label in zip(self.lines, labels, strict=True)]
        if self._load is not None:
            rows.append(row(f"Your bill: {self._load:,.10g} MWh at this rate", edition.rate, "dollars", self._load))
        return rows

    @property
    def remarks(self) -> list[str]:
        edition, outcome, values = self._edition, self._outcome, self._result.values
        found = [
            f"{line_in_words(edition, a)} is set to {show(value, edition.lines[a].unit)}; it is {self.filed(a)} as "
            f"filed."
            for a, value in self.settings.items()
        ]
        found += [
            f"{line_in_words(edition, a)} stays as it is until you give a value; it is {self.filed(a)} as filed."
            for a in self._unset
        ]
        if edition.last not in values:
            last = "rate" if edition.rate else "result"
            found.append(f"The {last} cannot be calculated: a line behind it has no figure, or divides by zero.")
        if self.settings and any(n not in self.accepted and f.kind == "formula" for n, f in self.findings.items()):
            found.append("Where a finding is not accepted, the filer's formula stands, and may not follow your change.")
        if self.settings and any(finding.kind == "latent" for finding in outcome.findings):
            found.append("Where the filer's formula is right only for today's figures, the tariff's is used.")
        if self.settings and edition.name and not outcome.complete:
            found.append("Lines that could not be checked stay as filed, so a change may not pass through them.")
        if any(address not in outcome.corrected for address in edition.charges):
            found.append("A facility charge shows n/a without its inputs. Add them under Files.")
        if self._load is not None and (about := outcome.opened.utility.wording.get("bill")):
            found.append(about)
        return found

    @property
    def ranking(self) -> list[Sensitivity]:
        return self._result.sensitivities()
