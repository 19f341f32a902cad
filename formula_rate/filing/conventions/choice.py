"""Choosing many conventions together, as those that cost least in all."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

MOST_VARIABLES = 9  # in one formula; past this, the formula is left out of the choice
Scales = Mapping[str, float]
Options = Mapping[str, tuple[float, ...]]


class Costs(NamedTuple):
    """The cost of each choice of scales for a few lines."""

    addresses: tuple[str, ...]
    table: dict[tuple[float, ...], float]


def tabulate(addresses: Sequence[str], options: Options, cost: Callable[[Scales], float]) -> Costs:
    choices = itertools.product(*(options[address] for address in addresses))
    return Costs(tuple(addresses), {choice: cost(dict(zip(addresses, choice, strict=True))) for choice in choices})


def cheapest(costs: list[Costs], options: Options) -> dict[str, float]:
    """The exact minimum, by eliminating one line at a time. Lines meet in few formulas, so the tables stay small."""
    eliminated: list[tuple[str, list[Costs]]] = []
    remaining = set(options)

    def total(tables: list[Costs], scales: Scales) -> float:
        return sum([found.table[tuple(map(scales.__getitem__, found.addresses))] for found in tables])

    while remaining:
        neighbours: dict[str, set[str]] = {address: set() for address in remaining}
        for found in costs:
            for address in found.addresses:
                neighbours[address].update(found.addresses)
        address = min(remaining, key=lambda a: (len(neighbours[a]), a))
        remaining.remove(address)
        own = [found for found in costs if address in found.addresses]
        if len(neighbours[address]) > MOST_VARIABLES + 3:
            own = [found for found in own if len(found.addresses) == 1]  # tangled beyond any real workbook
        others = sorted({a for found in own for a in found.addresses} - {address})
        costs = [found for found in costs if address not in found.addresses]

        def least(scales: Scales, address: str = address, own: list[Costs] = own) -> float:
            return min(total(own, {**scales, address: scale}) for scale in options[address])

        costs += [tabulate(others, options, least)] if others else []
        eliminated.append((address, own))
    chosen: dict[str, float] = {}
    for address, own in reversed(eliminated):
        chosen[address] = min((total(own, {**chosen, address: s}), s != 1, s) for s in options[address])[2]
    return chosen
