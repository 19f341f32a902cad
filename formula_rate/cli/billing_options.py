"""What tsc, ntac and bill share: their options, and where a result goes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from formula_rate._errors import InputError
from formula_rate.cli.terminal import say, say_csv, say_json, say_wrapped


def option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def joined(texts: Sequence[str] | None) -> str | None:
    """An option that repeats for each month, as the page's one field has it."""
    return "; ".join(texts) if texts else None


NmpcInputs = Annotated[list[Path] | None, typer.Argument(help="NMPC's input tables, or its Annual Update workbook.")]
Rr = Annotated[str | None, option("DOLLARS", "The annual revenue requirement.")]
AsCsv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Also write an .xlsx or a .csv.")]


@dataclass
class Out:
    """Where a result goes. Checked before any long read."""

    file: Path | None
    as_json: bool
    as_csv: bool
    inputs: Sequence[Path | None]

    def __post_init__(self) -> None:
        from formula_rate._files import refuse_overwrite

        if self.as_json and self.as_csv:
            raise InputError("--json and --csv both print to the same place. Choose one.")
        if self.file:
            if self.file.suffix.lower() not in (".xlsx", ".csv"):
                raise InputError(f"{self.file}: give it a name that ends in .xlsx or .csv.")
            refuse_overwrite(self.file, filter(None, self.inputs))

    def deliver(
        self,
        document: dict[str, Any],
        rows: Callable[[], list[list[object]]],
        workbook: Callable[[], bytes],
        show: Callable[[], None],
    ) -> None:
        from formula_rate._files import csv_bytes, write_atomically
        from formula_rate._version import JSON_FORMAT

        if self.file:
            write_atomically(self.file, csv_bytes(rows()) if self.file.suffix.lower() == ".csv" else workbook())
        if self.as_json:
            say_json({"format": JSON_FORMAT, **document})
        elif self.as_csv:
            say_csv(rows())
            for notice in document["notices"]:
                say(f"Note: {notice}", error=True)
        else:
            show()
            for notice in document["notices"]:
                say_wrapped(f"Note: {notice}")
            if self.file:
                say(f"Wrote {self.file}.")
