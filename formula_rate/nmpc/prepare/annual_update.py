"""The printable Annual Update."""

from collections.abc import Sequence

from formula_rate.deadlines import calendar_file as review_calendar
from formula_rate.deadlines.dates import Deadline
from formula_rate.documents.templating import environment
from formula_rate.model.units import show
from formula_rate.nmpc.calculation.schedules import TextTable, schedule_tables
from formula_rate.nmpc.catalogue import PROFILE
from formula_rate.nmpc.prepare.checklist import OPEN, Requirement
from formula_rate.nmpc.prepare.statements import Statements
from formula_rate.tariff.replica import Replica


def draft_reasons(replica: Replica, requirements: Sequence[Requirement], reservations: Sequence[str]) -> list[str]:
    still_open = ["Items of the checklist are open."] if any(item.status == OPEN for item in requirements) else []
    return [*replica.cautions, *still_open, *reservations]


def annual_update(
    replica: Replica,
    statements: Statements,
    requirements: Sequence[Requirement],
    deadlines: Sequence[Deadline],
    reservations: Sequence[str],
    workable: tuple[str, str],
) -> bytes:
    """`reservations` are what keeps it a draft besides its checklist; `workable` is that file's name and digest."""
    edition, year = replica.edition, replica.update_year

    def shown(name: str) -> str:
        return show(replica.values[edition.named[name]], edition.lines[edition.named[name]].unit)

    summary = [[label, shown(name), shown(f"prior_{name}")] for name, label in PROFILE.headlines.items()]
    charges = [
        [edition.schedules[line.schedule].title, edition.schedules[line.schedule].heading, shown(line.name)]
        for address in edition.charges
        if address in replica.values and (line := edition.lines[address])
    ]
    checklist = [[item.section, item.subject, item.status, item.detail] for item in requirements]
    page = (
        environment()
        .get_template("annual-update.html")
        .render(
            replica=replica,
            statements=statements,
            reservations=draft_reasons(replica, requirements, reservations),
            summary=TextTable(["Schedule 4", f"From July 1, {year}", f"From July 1, {year - 1}"], summary, 1),
            charges=TextTable(["Charge", "Support", "Revenue requirement"], charges),
            checklist=TextTable(["Section", "Requirement", "Status", ""], checklist, 4),
            calendar=TextTable(review_calendar.HEADINGS, review_calendar.deadline_rows(deadlines), 5),
            schedules={
                key: schedule_tables(replica, edition.schedules[key], sources=True) for key in replica.schedules
            },
            workable=workable,
        )
    )
    return page.encode()
