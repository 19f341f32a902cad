"""The amounts, periods and inputs of a charge, as they are typed."""

from collections.abc import Sequence
from pathlib import Path

from formula_rate._errors import InputError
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


def replica_of(inputs: Sequence[Path], amend: Sequence[Path], edition: str | None) -> Replica | None:
    if inputs:
        from formula_rate.nmpc.calculation.loading import load_replica

        return load_replica(inputs, {}, edition, amend)
    if amend or edition:
        raise InputError("--amend and --edition apply to NMPC's inputs. Name those, or leave the option out.")
    return None
