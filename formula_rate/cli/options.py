"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from formula_rate._errors import InputError

Inputs = Annotated[list[Path], typer.Argument(help="Input tables (CSV or Excel), or an Annual Update workbook.")]
Amend = Annotated[list[Path] | None, typer.Option("--amend", metavar="TOML", help="An amendment to apply. May repeat.")]
EditionName = Annotated[
    str | None,
    typer.Option("--edition", metavar="NAME", help="The tariff edition, if not the one that the files show."),
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="LINE=VALUE", help="Change a line for this run. May repeat.")
]
UpdateYear = Annotated[
    int, typer.Argument(min=2000, max=2100, metavar="YEAR", help="The year in which the rates take effect on July 1.")
]
Prior = Annotated[Path | None, typer.Option(metavar="WORKBOOK", help="Last year's Annual Update.")]
Form1 = Annotated[Path | None, typer.Option(metavar="XBRL", help="FERC Form 1, as XBRL or a table of cells.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]


def overrides(settings: list[str] | None) -> dict[str, float | str]:
    found: dict[str, float | str] = {}
    for setting in settings or []:
        line, _, value = (part.strip() for part in setting.partition("="))
        if not line or not value:
            raise InputError(f"--set {setting}: write LINE=VALUE, such as --set roe=10.3%.")
        if line in found:
            raise InputError(f"--set {setting}: {line} is set twice. Keep one.")
        found[line] = value
    return found
