"""Arguments that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

import formula_rate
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
Prior = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="WORKBOOK", help="An earlier year's workbook, or its saved review. Each is audited. May repeat."
    ),
]
Form1 = Annotated[Path | None, typer.Option(metavar="XBRL", help="FERC Form 1, as XBRL or a table of cells.")]
Support = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="The load summary, or a workpaper sent separately (CSV or Excel). May repeat."),
]
RatesFile = Annotated[
    Path | None,
    typer.Option("--rates", metavar="FILE", help="Later interest rates: FERC's by quarter, or FRED's MPRIME by month."),
]
EstimateRates = Annotated[
    bool, typer.Option("--estimate-rates", help="Take the latest interest rate for a quarter that has none.")
]
ResultCell = Annotated[
    str | None,
    typer.Option("--result", metavar="CELL", help="Price on this cell of the newest workbook, like \"'Page 1'!G20\"."),
]
UtilityFile = Annotated[
    Path | None,
    typer.Option("--utility", metavar="TOML", help="Another utility's name, result cell, rate year and protocol."),
]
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


Workbook = Annotated[Path, typer.Argument(help="An .xlsx, .xlsm, .xls, .xlsb or .ods file, or a PDF of one.")]


class AuditOptions(NamedTuple):
    """What goes with a workbook, in every command that audits one."""

    prior: Prior = None
    form1: Form1 = None
    support: Support = None
    amend: Amend = None
    line_map: Annotated[
        Path | None, typer.Option("--map", metavar="FILE", help="A table that pins lines to cells.")
    ] = None
    facility: Annotated[Path | None, typer.Option(metavar="FILE", help="Inputs of Rate Schedules 17 and 20.")] = None
    rates: RatesFile = None
    edition: EditionName = None
    year: Annotated[int | None, typer.Option(metavar="YYYY", help="The update year, if the workbook does not say.")] = (
        None
    )

    result: ResultCell = None
    utility: UtilityFile = None
    customer: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your MWh in each month, for your part of the refund.")
    ] = None
    claim: Annotated[
        list[str] | None,
        typer.Option(metavar="3,Q1", help="Add these warnings and questions to the refund, as an estimate."),
    ] = None

    def audit(self, workbook: Path, cross_check: bool = False) -> "formula_rate.Audit":
        given = self._asdict()
        amendments, year = given.pop("amend") or (), given.pop("year")
        return formula_rate.audit_workbook(
            workbook, amendments=amendments, update_year=year, cross_check=cross_check, **given
        )


def with_audit_options(command: Callable[..., None]) -> Callable[..., None]:
    """Spreads the command's `options` argument into the options themselves, since Typer has no groups of them."""

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        command(options=AuditOptions(*map(given.pop, AuditOptions._fields)), **given)

    shared, own = (inspect.signature(each, eval_str=True).parameters.values() for each in (AuditOptions, command))
    spread = [p.replace(kind=p.KEYWORD_ONLY) for one in own for p in (shared if one.name == "options" else [one])]
    gathered.__signature__ = inspect.Signature(spread)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in spread}
    return gathered
