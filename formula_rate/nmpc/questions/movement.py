"""Screens for movement that is out of line with the plant, and with an input's own history."""

import itertools
import statistics
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from formula_rate.findings.question import Series
from formula_rate.findings.rule import Figure, Phrase, phrase
from formula_rate.form1.cells import accounts, year_before
from formula_rate.nmpc.questions.catalogue import Topic, topics, watched
from formula_rate.nmpc.questions.history import growth
from formula_rate.nmpc.questions.question import Inputs, Lead

ELECTRIC_PLANT, TRANSMISSION_PLANT, GENERAL_PLANT = "S5.L15", "S6P2.L1.1", "S6P2.L5.1"
_FOLLOWED = {"300.19b": "Account 454", "300.22b": "Account 456.1", "301.10d": "retail sales in MWh"}
_FROM_NOTHING = 3.0  # how unusual it is for an input to appear
_LONE_TREND = 0.10  # one earlier year excuses no more growth than this
_USUAL_FOR_AN_ACCOUNT = 0.15
_SMALLEST_ACCOUNT_CHANGE = 0.005  # of the total that it is in


class Step(NamedTuple):
    """A change between two years, and the part of it that nothing else accounts for."""

    old: float
    new: float
    expected: float
    unusual: float
    against: list[Phrase]


def _step(series: Series, start: int, end: int, plant: Series, usual: float, follows: float | None = None) -> Step:
    """Anything from no change to the plant's growth, or the line's own trend, is expected."""
    old, new = series[start], series[end]
    rates, against = [0.0], []
    if (of_plant := growth(plant, start, end)) is not None:
        rates.append(of_plant)
        against.append(phrase("electric plant moved {rate:+.1%} a year", rate=of_plant))
    earlier = [pair for pair in itertools.pairwise(series) if pair[1] <= start]
    if own := [rate for pair in earlier if (rate := growth(series, *pair)) is not None]:
        # The lesser of two middle years, so that one jump does not excuse the next.
        trend = sorted(own, key=abs)[(len(own) - 1) // 2]
        rates.append(trend if len(own) > 1 else max(-_LONE_TREND, min(trend, _LONE_TREND)))
        against.append(phrase("its own earlier trend was {rate:+.1%} a year", rate=trend))
        usual = max(usual, statistics.median_low(abs(rate - trend) for rate in own)) if len(own) > 2 else usual
    low, high = (min(rates), max(rates)) if follows is None else (follows, max(*rates, follows))
    ends = sorted(old * (1 + max(rate, -1)) ** (end - start) for rate in (low, high))
    expected = min(max(new, ends[0]), ends[1])
    unusual = abs((new - expected) / old) / usual if old else _FROM_NOTHING * bool(new)
    return Step(old, new, expected, unusual, against)


def _said(record: Inputs, address: str, step: Step, years: str, what: str) -> Phrase:
    excess = Figure(abs(step.new - step.expected), record.filing.edition.lines[address].unit)
    explained = "That would explain a figure of {expected}. In question: the difference, {excess}."
    return phrase(
        "{what} went from {old} to {new} {share} between {years}{beside}. "
        + ("In question: the whole change, {excess}." if step.expected == step.old else explained),
        what=what,
        old=record.shown(address, step.old),
        new=record.shown(address, step.new),
        share=f"({step.new / step.old - 1:+.1%})" if step.old * step.new >= 0 and step.old else None,
        years=years,
        beside=phrase(", while {against}", against=step.against) if step.against else None,
        excess=excess,
        expected=record.shown(address, step.expected),
    )


def _followed(record: Inputs, topic: Topic) -> float | None:
    form1, cell = record.form1, topic.follows
    old, new = (form1.amount(year_before(cell)), form1.amount(cell)) if form1 and cell else (0, 0)
    return new / old - 1 if old > 0 and new > 0 else None


def inputs(record: Inputs) -> Iterator[Lead]:
    """This year's step in each input, and any earlier step that is still in it."""
    for address, topic in watched(record.filing.edition).items():
        net = record.series(topic.net) if topic.net else {}
        series = net if len(net) > 1 else record.history.get(address, {})
        in_dollars = record.filing.edition.lines[address].unit == "dollars"
        plant = record.series(ELECTRIC_PLANT) if in_dollars and address != record.address(ELECTRIC_PLANT) else {}
        what = "Net of what the schedule takes out, the figure" if series is net else "The figure"
        for start, end in itertools.pairwise(series):
            follows = _followed(record, topic) if start == -1 else None
            # A credit that falls is asked about, even if the whole account fell too.
            floor = max(follows, 0) if follows is not None and in_dollars else follows
            step = _step(series, start, end, plant, topic.usual, floor)
            if follows is not None:
                step.against.append(phrase("{name} moved {rate:+.1%}", name=_FOLLOWED[topic.follows], rate=follows))
            years = "the updates of " * bool(record.filing.update_year) + f"{record.when(start)} and {record.when(end)}"
            excess, said = step.new - step.expected, _said(record, address, step, years, what)
            if end == 0 and step.unusual >= 1:
                yield Lead(topic, address, said, {address: excess}, step.unusual)
            elif end < 0 and step.unusual >= 2 and (series[0] - step.expected) / excess > 0.75:
                still = phrase(
                    "{said} It has not gone back, and is now {now}.", said=said, now=record.shown(address, series[0])
                )
                yield Lead(topic, address, still, {address: excess}, step.unusual / 2, f"a step in {record.when(end)}")


def credits_by_form1(record: Inputs) -> Iterator[Lead]:
    """With no earlier filing, a fall in the account that a credit is part of."""
    for address, topic in watched(record.filing.edition).items():
        series, rate = record.history.get(address, {}), _followed(record, topic)
        if record.form1 and len(series) == 1 and rate is not None and rate <= -topic.usual:
            fall = record.form1.amount(year_before(topic.follows)) - record.form1.amount(topic.follows)
            amount, unit = min(fall, series[0] / (1 + rate) - series[0]), record.filing.edition.lines[address].unit
            said = phrase(
                "In Form 1, {name} fell by {fall} ({rate:.1%}) in the year. In question: this Data Input's share of "
                "that, estimated at {amount}.",
                name=_FOLLOWED[topic.follows],
                fall=Figure(fall, unit),
                rate=-rate,
                amount=Figure(amount, unit),
            )
            yield Lead(topic, address, said, {address: -amount}, -rate / topic.usual / 2)


def general_into_transmission(record: Inputs) -> Iterator[Lead]:
    """General plant that falls behind while transmission plant runs ahead."""
    general, transmission, topic = (
        record.series(GENERAL_PLANT),
        record.series(TRANSMISSION_PLANT),
        topics()["classification"],
    )
    start = max((ago for ago in general if ago < 0 and ago in transmission), default=0)
    of_plant = growth(record.series(ELECTRIC_PLANT), start, 0) if start else None
    if not start or general[start] <= 0 or transmission[start] <= 0:
        return
    factor = (1 + max(of_plant or 0, 0)) ** -start
    fall, behind = general[start] - general[0], general[start] * factor - general[0]
    rise, ahead = transmission[0] - transmission[start], transmission[0] - transmission[start] * factor
    moved = max(min(behind, ahead), min(fall, rise))
    unusual = max(behind / general[start] / topic.usual, 2 * (fall > 0.01 * general[start]))
    if moved > 0 and unusual >= 1:
        into, out_of = record.address(TRANSMISSION_PLANT), record.address(GENERAL_PLANT)
        said = phrase(
            "General plant went from {general} to {general_now} ({slow:+.1%}), and transmission plant from {plant} to "
            "{plant_now} ({fast:+.1%}){beside}. In question: the {moved} that general plant lacks and transmission "
            "plant has gained. Transmission plant is in rate base in full, and general plant only in part.",
            general=Figure(general[start]),
            general_now=Figure(general[0]),
            slow=-fall / general[start],
            plant=Figure(transmission[start]),
            plant_now=Figure(transmission[0]),
            fast=rise / transmission[start],
            beside=None if of_plant is None else f", while electric plant moved {of_plant:+.1%} a year",
            moved=Figure(moved),
        )
        explained = (out_of, into) if moved >= ahead / 2 else (out_of,)
        yield Lead(topic, into, said, {into: moved, out_of: -moved}, unusual, explains=explained)


def expense_accounts(record: Inputs) -> Iterator[Lead]:
    """O&M and A&G account by account, from the two years of one Form 1."""
    form1 = record.form1
    for page, key in (("321", "operation"), ("323", "administration")) if form1 else ():
        address = record.address(topics()[key].lines[0])
        total = abs(record.history.get(address, {}).get(0, 0))
        cells = {
            cell: name
            for cell, name in accounts(page).items()
            if form1 and {cell, year_before(cell)} <= form1.cells.keys()
        }
        if not (form1 and total and any(form1.amount(year_before(cell)) for cell in cells)):
            continue
        for cell, name in cells.items():
            is_credit = name.endswith("(credit)")  # filers print these with either sign
            series = {ago: form1.amount(at) for ago, at in ((-1, year_before(cell)), (0, cell))}
            series = {ago: abs(value) for ago, value in series.items()} if is_credit else series
            step = _step(series, -1, 0, record.series(ELECTRIC_PLANT), _USUAL_FOR_AN_ACCOUNT)
            excess = (step.new - step.expected) * (-1 if is_credit else 1)
            if step.unusual >= 1 and abs(excess) >= _SMALLEST_ACCOUNT_CHANGE * total:
                number = name.split()[0]
                topic = next((topic for topic in topics().values() if number in topic.accounts), topics()[key])
                years = f"{form1.year - 1} and {form1.year}" if form1.year else "its two years"
                said = _said(record, address, step, years, f"In Form 1 ({cell}), Account {name}")
                lead = Lead(topic, address, said, {address: excess}, step.unusual, f"Account {number}")
                yield replace(lead, explains=(address,)) if excess > 0.05 * total else lead
