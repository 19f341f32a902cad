"""A draft of the letter that goes to FERC with the Informational Filing."""

from collections.abc import Sequence

from formula_rate.deadlines.dates import Deadline
from formula_rate.documents.templating import environment
from formula_rate.documents.word import word_file
from formula_rate.model.units import show, show_change
from formula_rate.nmpc.catalogue import PROFILE, utility
from formula_rate.nmpc.prepare.annual_update import draft_reasons
from formula_rate.nmpc.prepare.checklist import OPEN, Requirement
from formula_rate.nmpc.prepare.statements import Statements
from formula_rate.review.calendar import long_date
from formula_rate.tariff.replica import Replica


def transmittal_letter(
    replica: Replica,
    statements: Statements,
    requirements: Sequence[Requirement],
    deadlines: Sequence[Deadline],
    reservations: Sequence[str],
) -> bytes:
    """It states only what the package holds. The rest is a highlighted blank."""
    edition, values = replica.edition, replica.values

    def compared(name: str) -> list[str]:
        now, before = edition.named[name], edition.named[f"prior_{name}"]
        unit = edition.lines[now].unit
        return [show(values[now], unit), show(values[before], unit), show_change(values[now] - values[before], unit)]

    charges = [(edition.schedules[edition.lines[a].schedule], show(values[a])) for a in edition.charges if a in values]
    adjustment = values[edition.named["billing_adjustments"]]
    template = environment().get_template("prepare/transmittal-letter.html")
    return word_file(
        template.render(
            utility=utility(),
            year=replica.update_year,
            statements=statements,
            reservations=draft_reasons(replica, requirements, reservations),
            still_open=[item for item in requirements if item.status == OPEN],
            figures=[[label, *compared(name)] for name, label in PROFILE.headlines.items()],
            charges=charges,
            adjustment=show(adjustment) if adjustment else "",
            workpapers=edition.workpapers,
            due={deadline.key: deadline for deadline in deadlines},
            long_date=long_date,
        )
    )
