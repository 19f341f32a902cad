"""The amounts, periods and inputs of a charge, as they are typed."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.model.units import listed
from formula_rate.nmpc.billing.annual import typed_figure
from formula_rate.nmpc.periods import Period, parse_periods
from formula_rate.tariff.replica import Given, Replica


def flag_for(name: str) -> str:
    return f"--{name.lower().replace('_', '-')}"


def figures(**texts: str | None) -> dict[str, Given]:
    return {name: typed_figure(name, text, flag_for(name)) for name, text in texts.items() if text is not None}


def periods_in(text: str | None, flag: str = "--period") -> list[Period]:
    try:
        return [] if text is None else parse_periods(text)
    except ValueError as problem:
        raise InputError(f"{flag} {text!r} {problem}.") from None


def by_period(text: str, flag: str) -> dict[Period, Given]:
    """Figures that are typed like 2013-09=7.50; 2013-10=7.62. Empty for one figure with no period."""
    found: dict[Period, Given] = {}
    for part in filter(str.strip, text.split(";")) if "=" in text or ";" in text else ():
        when, _, figure = part.rpartition("=")
        if not when.strip() or "=" in when:
            raise InputError(f"{flag} {text}: give one figure, or each month's, like 2013-09=7.50; 2013-10=7.62.")
        for period in periods_in(when.strip(), flag):
            if period in found:
                raise InputError(f"{flag}: {period} is given twice. Keep one.")
            found[period] = typed_figure(flag, figure.strip(), flag)
    return found


def require_each(periods: Sequence[Period], found: Mapping[Period, Given], flag: str) -> None:
    if lacking := [str(period) for period in periods if period not in found]:
        raise InputError(f"{flag} has no figure for {listed(lacking)}. Add it, or change --period.")


def replica_of(inputs: Sequence[Path], amend: Sequence[Path], edition: str | None) -> Replica | None:
    if inputs:
        from formula_rate.nmpc.calculation.loading import load_replica

        return load_replica(inputs, {}, edition, amend)
    if amend or edition:
        raise InputError("--amend and --edition apply to NMPC's inputs. Give those too, or leave it out.")
    return None
