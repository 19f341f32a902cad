"""Findings in the terminal, which alone names addresses and options, since they are typed there."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from formula_rate.cli.terminal import say, say_wrapped
from formula_rate.model.units import counted

if TYPE_CHECKING:
    from formula_rate.audit.questions.question import Question
    from formula_rate.findings.entry import Entry

_MOST_SHOWN = {"error": 20, "warning": 10, "note": 3}


def say_findings(entries: Sequence[Entry]) -> None:
    for severity, most in _MOST_SHOWN.items():
        group = [each for each in entries if each.finding.severity == severity]
        for each in group[:most]:
            finding, option = each.finding, each.seen.message.option
            say()
            say("  ".join(filter(None, [f"{severity.upper()}: {finding.cause}", finding.line, finding.cell])))
            for text in filter(None, [each.place, finding.message + f" See --{option}." * bool(option), each.price]):
                say_wrapped(text, "  ")
        if len(group) > most:
            say(f"\n... and {counted(len(group) - most, f'more {severity}')}. --json lists them all.")


def say_questions(questions: Sequence[Question], heading: str) -> None:
    from formula_rate.audit.questions.question import FIRST

    if questions:
        say(f"\n{heading}.")
    for each in questions[:FIRST]:
        say(f"\nQUESTION {each.number}: {each.title}  {each.line}  {each.cell}")
        like = f" Like findings: {', '.join(each.precedents)}." if each.precedents else ""
        for text in (each.place, each.evidence, f"In question: {each.price}.{like}"):
            say_wrapped(text, "  ")
    if questions[FIRST:]:
        say(
            f"\n... and {counted(len(questions[FIRST:]), 'more question')}. The report has them all, with each request."
        )
