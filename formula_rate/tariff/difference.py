"""How two editions differ, line by line. Lines are paired by name, so renumbering is not a change of formula."""

from collections.abc import Callable
from dataclasses import dataclass

from formula_rate.model.line import Line
from formula_rate.model.render import Notation, as_text
from formula_rate.model.units import show
from formula_rate.tariff.edition import Edition


@dataclass(frozen=True)
class Difference:
    line: str
    label: str
    changes: list[str]


def definition(line: Line, notation: Notation = as_text) -> str:
    if line.formula:
        return notation(line.formula)
    if line.kind == "stated":
        return (
            "a stated value that is not confirmed" if line.value is None else f"stated as {show(line.value, line.unit)}"
        )
    return "built in for the year" if line.published else f"an input ({line.source or 'no source given'})"


def differences(old: Edition, new: Edition) -> list[Difference]:
    found = []
    for address, line in new.lines.items():
        changes = _changes(old, new, line) if line.name in old.named else [f"added: {definition(line)}"]
        if changes:
            standing = ["unverified"] if line.unverified else [line.amended] if line.amended else []
            found.append(Difference(address, new.caption(address), changes + standing))
    removed = [address for address, line in old.lines.items() if line.name not in new.named]
    return found + [Difference(address, old.caption(address), ["removed"]) for address in removed]


def _changes(old: Edition, new: Edition, line: Line) -> list[str]:
    before = old.lines[old.named[line.name]]
    changes = [f"renumbered from {before.address}"] if before.address != line.address else []
    if before.label != line.label:
        changes.append(f"relabelled from {before.label!r}")
    by_name = [definition(x, Notation(_namer(edition))) for x, edition in ((before, old), (line, new))]
    if by_name[0] != by_name[1] or before.value != line.value:
        changes += [f"was: {definition(before)}", f"now: {definition(line)}"]
    return changes


def _namer(edition: Edition) -> Callable[[str], str]:
    return lambda address: edition.lines[address].name
