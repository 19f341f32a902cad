"""A line in words: its formula with the values filled in, its authority, and its neighbours in the graph."""

import textwrap
from collections.abc import Iterator

from formula_rate.model.render import Notation, as_text
from formula_rate.model.units import show
from formula_rate.tariff.replica import Replica

WIDTH = 100


def explain(replica: Replica, address: str, depth: int = 1) -> str:
    edition = replica.edition
    line = edition.lines[address]
    facts = [("Value", _shown(replica, address))]
    if line.formula and address not in replica.given:
        facts.append(("Formula", as_text(line.formula)))
        if line.operands:
            facts.append(("With values", Notation(lambda operand: _shown(replica, operand))(line.formula)))
    else:
        facts.append(("Source", replica.source(address)))
    # A way through another workpaper can be the shortest, but is seldom the one that matters.
    detours = {a for a, other in edition.lines.items() if line.schedule != other.schedule in edition.workpapers}
    rate = edition.last
    path = edition.graph.path(address, rate, detours) or edition.graph.path(address, rate)
    facts += [
        ("Citation", f"{edition.citation(address)}; edition {edition.title}"),
        ("Unverified", "A draft: no tariff text confirms it." if line.unverified else ""),
        ("Reading", line.reading or (paper.about if (paper := edition.workpapers.get(line.schedule)) else "")),
        *(("Also accepted", f"{a.description}: {as_text(a.formula)}") for a in line.alternatives),
        ("To the rate", " > ".join(path) if path else "It does not reach the rate."),
    ]
    text = [f"{address}  {edition.caption(address)}", ""]
    text += [
        textwrap.fill(fact, WIDTH, initial_indent=f"{name:<15}", subsequent_indent=" " * 15, break_on_hyphens=False)
        for name, fact in facts
        if fact
    ]
    if line.operands and depth > 0 and address not in replica.given:
        text += ["", "Depends on", *_tree(replica, address, depth, 1, set())]
    users = [user for user in edition.graph.users[address] if user in replica.values]
    if users:
        text += ["", "Used by", *(_entry(replica, user, 1) for user in users)]
    return "\n".join(text)


def _shown(replica: Replica, address: str) -> str:
    return show(replica.values.get(address), replica.edition.lines[address].unit)


def _entry(replica: Replica, address: str, level: int) -> str:
    return f"{'  ' * level}{address} = {_shown(replica, address)}  {replica.edition.caption(address)}"


def _tree(replica: Replica, address: str, depth: int, level: int, opened: set[str]) -> Iterator[str]:
    for operand in replica.edition.lines[address].operands:
        entry = _entry(replica, operand, level)
        if operand in replica.given or not replica.edition.lines[operand].formula:
            yield f"{entry}  [{replica.source(operand)}]"
        elif operand in opened:
            yield f"{entry}  (see above)"
        else:
            yield entry
            if level < depth:
                opened.add(operand)
                yield from _tree(replica, operand, depth, level + 1, opened)
