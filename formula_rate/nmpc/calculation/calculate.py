"""`calculate` and its result, as the API gives them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, KeysView
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from formula_rate._errors import InputError
from formula_rate._files import PathLike, as_paths, write_atomically
from formula_rate._on_disk import path_of
from formula_rate._version import JSON_FORMAT
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.nmpc.calculation.lines import LINE_COLUMNS, line_rows
from formula_rate.nmpc.calculation.loading import Input, Overrides, load_replica, read_overrides
from formula_rate.nmpc.inputs.rates_table import read_rates
from formula_rate.tariff.explain import explain
from formula_rate.tariff.replica import Replica

if TYPE_CHECKING:
    import pandas as pd


def calculate(
    *inputs: Input,
    overrides: Overrides | None = None,
    edition: str | None = None,
    amendments: PathLike | Iterable[PathLike] = (),
    rates: PathLike | None = None,
    estimate_rates: bool = False,
) -> Calculation:
    """Calculate every schedule from input tables or an Annual Update workbook. Raises `InputError`.

    Each input is a path, bytes, an open file, a DataFrame, or a Series or dict of line to value.
    """
    paths, amend = filter(None, map(path_of, inputs)), as_paths(amendments)
    later = read_rates(Path(rates) if rates else None, estimate_rates)
    replica = load_replica(inputs, overrides or {}, edition, amend, later)
    return Calculation(replica, [*paths, *amend, *as_paths(rates or ())])


class Calculation:
    """Every line of one Annual Update. Made by `calculate`."""

    def __init__(self, replica: Replica, files: list[Path]) -> None:
        self._replica = replica
        self._files = files
        self.edition: str = replica.edition.name
        self.partial: bool = replica.edition.partial
        self.update_year: int = replica.update_year
        self.lines: dict[str, float] = dict(replica.values)
        del self.lines[UPDATE_YEAR]
        self.summary: dict[str, float] = {
            replica.edition.lines[a].name: replica.values[a] for a in replica.edition.headlines
        }

    @cached_property
    def notices(self) -> tuple[str, ...]:
        return self._replica.notices

    def __repr__(self) -> str:
        rate = f", rate {self.summary['rate']:.4f}" if "rate" in self.summary else ""
        return f"<Calculation {self.update_year}: RR {self.summary['rr']:,.0f}{rate}>"

    def __getitem__(self, line: str) -> float:
        """A line's value, by address, by name or in words."""
        return self._replica.values[self._address(line)]

    def __iter__(self) -> Iterator[str]:
        return iter(self.lines)

    def __len__(self) -> int:
        return len(self.lines)

    def keys(self) -> KeysView[str]:
        """The lines' addresses, so that `dict(result)` works."""
        return self.lines.keys()

    def __contains__(self, line: str) -> bool:
        try:
            self._address(line)
        except InputError:
            return False
        return True

    def _address(self, line: str) -> str:
        edition = self._replica.edition
        address = edition.find(line)
        if address not in self._replica.values:
            heading = edition.schedules[edition.lines[address].schedule].heading
            raise InputError(f"{edition.describe(address)} has no value. Give the inputs of {heading} as well.")
        return address

    def what_if(self, overrides: Overrides) -> Calculation:
        """A new calculation with these lines set."""
        changes = read_overrides(self._replica.edition, overrides)
        if UPDATE_YEAR in changes and self._replica.edition.notices:
            raise InputError("The update year decides which amendments apply. Pass it to calculate() as an override.")
        return Calculation(self._replica.what_if(changes), self._files)

    def explain(self, line: str, depth: int = 1) -> str:
        """The line's formula with its values, its citation, what it depends on to `depth` levels, and its users."""
        return explain(self._replica, self._address(line), depth)

    def export(self, path: PathLike) -> None:
        """Write the workable Excel file."""
        from formula_rate.nmpc.calculation.export import export

        if Path(path).suffix.lower() != ".xlsx":
            raise InputError(f"{path}: the workable file is an Excel workbook. Give it a name that ends in .xlsx.")
        write_atomically(Path(path), export(self._replica), self._files)

    def to_dict(self) -> dict[str, Any]:
        """What `calc --json` prints."""
        return {
            "format": JSON_FORMAT,
            "edition": self.edition,
            "partial": self.partial,
            "update_year": self.update_year,
            "summary": dict(self.summary),
            "notices": list(self.notices),
            "lines": dict(self.lines),
        }

    def to_frame(self) -> pd.DataFrame:
        """One row for each line, indexed by address."""
        import pandas as pd

        return pd.DataFrame(line_rows(self._replica), columns=LINE_COLUMNS).set_index("line")
