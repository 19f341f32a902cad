"""The what-if's fields, to and from the review. Its ticks follow their findings when those are renumbered."""

from werkzeug.datastructures import MultiDict

from formula_rate.review.saved.record import Record, Trial
from formula_rate.web.what_if_form import WhatIfForm


def trial_of(form: WhatIfForm, record: Record) -> Trial:
    points = record.by_ref
    turned = [n for n, finding in form.findings.items() if (n in form.accepted) != (finding.severity == "error")]
    return Trial([points[ref].id for n in turned if (ref := f"finding-{n}") in points], form.typed, form.mwh)


def fields_of(record: Record, line: str) -> "MultiDict[str, str]":
    """`line` is one more that the user has come to try."""
    trial = record.what_if
    fields = [("mwh", trial.mwh)]
    for ref, point in record.by_ref.items():
        if ref.startswith("finding-") and (point.mark.sort == "error") != (point.id in trial.turned):
            fields.append(("accept", ref.removeprefix("finding-")))
    more = [(line, "")] if line and line not in dict(trial.settings) else []
    for name, value in [*trial.settings, *more]:
        fields += [("line", name), ("value", value)]
    return MultiDict(fields)
