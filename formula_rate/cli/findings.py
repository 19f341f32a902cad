"""Findings in the terminal, which alone names addresses and options, since they are typed there."""

from __future__ import annotations

from collections.abc import Sequence
from textwrap import shorten
from typing import TYPE_CHECKING

from formula_rate.cli.terminal import say, say_figures, say_wrapped
from formula_rate.model.units import counted, listed, show, show_change

if TYPE_CHECKING:
    from formula_rate.audit.compare.explanation import Explanation
    from formula_rate.audit.lookback.claim import Claim
    from formula_rate.audit.outcome import Outcome
    from formula_rate.findings.question import Question
    from formula_rate.review.revision.revision import Revision

_MOST_SHOWN = {"error": 20, "warning": 10, "note": 3}
_MOST_DRIVERS = 5


def say_findings(outcome: Outcome) -> None:
    from formula_rate.audit.report.relations import relations

    entries = [each for each in outcome.entries if not each.is_movement]
    for severity, most in _MOST_SHOWN.items():
        group = [each for each in entries if each.finding.severity == severity]
        for each in group[:most]:
            finding, option = each.finding, each.seen.message.option
            say()
            say(
                "  ".join(
                    filter(
                        None, [f"{severity.upper()}: {finding.cause}", each.edition.name and finding.line, finding.cell]
                    )
                )
            )
            message = f"{finding.message} See --{option}." if option else finding.message
            for text in filter(None, [each.place, message, each.priced, relations(outcome, each)]):
                say_wrapped(text, "  ")
        if len(group) > most:
            say(f"\n... and {counted(len(group) - most, f'more {severity}')}. --json lists them all.")


def say_questions(questions: Sequence[Question], heading: str) -> None:
    from formula_rate.findings.question import FIRST

    if not questions:
        return
    say(f"\n{heading}.")
    rows = [
        [str(each.number), each.title, each.line, ", ".join(each.precedents[:1]), show_change(each.amount_rr)]
        for each in questions[:FIRST]
    ]
    say_figures([["", "Question", "Line", "Like finding", "Amount in question"], *rows], labels=4)
    more = f", and {len(questions) - FIRST} more" if questions[FIRST:] else ""
    say(f"The report has the evidence and the request for each{more}.")


def say_change(change: Explanation) -> None:
    from formula_rate.audit.compare.report import headline

    say()
    say_wrapped(f"Since {change.old.name}: {headline(change)}")
    edition = change.new.edition
    rows = [
        [d.line, shorten(d.label, 72, placeholder="..."), show_change(d.impact_rr, edition.unit)]
        for d in change.drivers[:_MOST_DRIVERS]
    ]
    say_figures([["The largest drivers", "", edition.profile.called], *rows] if rows else [], labels=2)
    if change.formulas:
        say_wrapped(f"{counted(len(change.formulas), 'formula')} changed: {listed([f.line for f in change.formulas])}.")


def say_looking_back(outcome: Outcome, claim: Claim) -> None:
    from formula_rate.audit.report.looking_back import LookingBack

    back = LookingBack(outcome.look_back, claim)
    say()
    for text in filter(None, [f"Looking back. {back.headline}", *back.said, back.two_prices]):
        say_wrapped(text)
    for letter, what, when, *owed in back.faults.rows[1:]:
        say()
        say_wrapped(f"{letter}. {what}")
        say_wrapped(" ".join([when, *(f"Owed: {amount}." for amount in owed)]), "   ")
    for table in filter(None, [back.years, back.by_year, back.totals, back.bridge] if claim.faults else []):
        say(f"\n{table.title}")
        say_figures(table.rows, table.labels)
    if claim.owed and claim.outstanding:
        say()
        for text in [
            *([back.bridge.about] if back.bridge and not back.two_prices else ()),
            *claim.owed.assumptions,
            *claim.owed.doubts,
        ]:
            say_wrapped(text)


def say_revision(revision: Revision) -> None:
    from formula_rate.review.revision.report import groups, headline

    say(f"\nAgainst {revision.comparison.old.name}")
    say_wrapped(headline(revision))
    rows = [
        [heading, each.finding.severity, each.finding.line or each.finding.cell or "", each.finding.cause]
        for heading, pairs in groups(revision).items()
        for was, now in pairs
        if (each := now or was)
    ]
    say_figures(rows, labels=4)
    moved = [
        [d.line, d.label[:70], show(d.old, d.unit), show(d.new, d.unit), show_change(d.impact_rr)]
        for d in revision.moved
    ]
    if moved:
        say()
        say_figures([["Also moved", "", "Before", "Revised", "RR"], *moved], labels=2)
    elif not revision.formulas:
        say("No other change was found in the schedules' inputs or formulas.")
    for formula in revision.formulas:
        say_wrapped(f"{formula.line}: the formula was {formula.old}, and is {formula.new}")
    for notice in revision.notices:
        say_wrapped(f"Note: {notice}")
