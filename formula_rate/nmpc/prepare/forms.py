"""The forms for a new year: every input and workpaper, with what last year's filing and Form 1 already settle."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from formula_rate._errors import InputError
from formula_rate.model.line import UPDATE_YEAR, Line
from formula_rate.model.units import listed, show
from formula_rate.model.workpaper import NONE, ItemList, Workpaper
from formula_rate.nmpc.workpapers import definition, workpaper_keys
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.published import built_in
from formula_rate.tariff.replica import Given, Replica

# Text follows the value, so that a number split at its commas shows in a CSV.
_COLUMNS = ["line", "description", "last year", "value", "sign", "unit", "source", "why blank"]
_UNITS = {"dollars": "dollars", "mwh": "MWh", "percent": "percent, as 3.71%", "date": "date, as 2014-07-01"}
CARRIED = ("htrr", "ftrr", "atu", "ccc", "bu")
_MOST_SHOWN_BESIDE = 4  # a list with more columns than this would be too wide with last year's as well
_HOW_TO_FILL = (
    "Fill in the value column. A blank is a missing figure, so type 0 where it is zero. "
    "Leave a line blank if you fill in the workpaper that gives it."
)
_HOW_TO_LIST = f"Add as many rows as you need, without a total. If a list has no items, name its one row {NONE}."


@dataclass(frozen=True)
class Blank:
    """A cell for a figure."""

    unit: str = ""
    value: float | str | None = None
    typed: bool = True  # by the user, as against shown for reference


FormRow = list[str | Blank]


@dataclass
class FormTable:
    title: str
    headings: list[str]
    rows: list[FormRow]  # a row of one text is a subheading
    spare: FormRow = field(default_factory=list)  # an empty row, where the user may add rows


@dataclass
class InputForm:
    name: str
    title: str
    notes: list[str]
    tables: list[FormTable]


def carried_inputs(edition: Edition, prior: Replica, year: int) -> dict[str, Given]:
    """Schedule 4 line 2 into line 1, and each facility's revenue requirement, as they were filed."""
    if prior.update_year != year - 1:
        raise InputError(f"The prior filing is for update year {prior.update_year}. Give the one for {year - 1}.")
    pairs = {edition.named[f"prior_{name}"]: prior.edition.named[name] for name in CARRIED}
    pairs |= {a.replace(".rr", ".prior_rr"): a for a in prior.edition.charges if a in prior.values}
    return {
        address: Given(value, f"{edition.lines[address].source}; carried from the {year - 1} filing")
        for address, source in pairs.items()
        if (value := prior.as_filed(source)) is not None
    }


def inputs_form(
    edition: Edition,
    year: int | None,
    known: Mapping[str, Given],
    prior: Replica | None,
    state_edition: bool,
    hints: Mapping[str, str],
) -> InputForm:
    accounts = [a for a in (prior.values if prior else ()) if a.startswith("RS20.plant.")]
    edition = edition.with_members(
        accounts or (f"RS20.plant.{key}" for key in definition("WPDEP").lists["WPDEP.accounts"].rows)
    )
    rows: list[FormRow] = [
        [UPDATE_YEAR, "Update year", "", Blank("year", year), "", "year", edition.lines[UPDATE_YEAR].source],
    ]
    if state_edition:
        about = "The edition of Attachment 1 whose inputs these are"
        rows.append(["edition", "Tariff edition", "", Blank("", edition.name), "", "", about])
    for key, schedule in edition.schedules.items():
        lines = [line for line in edition.lines.values() if line.schedule == key and _is_typed(line, year)]
        if lines:
            optional = " (leave it blank if there is no such charge)" if schedule.optional else ""
            rows.append([f"# {schedule.heading}: {schedule.title}{optional}"])
        for line in lines:
            last = prior.as_filed(prior.edition.named.get(line.name, "")) if prior else None
            given = known.get(line.address)
            rows.append(_row(line, edition.caption(line.address), given, last, built_in(line, year)[1]))
    title = f"Inputs for the Annual Update effective July 1, {year}" if year else "Inputs for the Annual Update"
    return InputForm("Inputs", title, [_HOW_TO_FILL], [_lines_table(rows, prior, hints)])


def _lines_table(rows: list[FormRow], prior: Replica | None, hints: Mapping[str, str]) -> FormTable:
    """`hints` say why Form 1 leaves a line blank. They have a column apart, since a source goes into the filing."""
    unused = ["last year"] * (prior is None) + ["why blank"] * (not hints)
    kept = [at for at, heading in enumerate(_COLUMNS) if heading not in unused]
    rows = [row if len(row) == 1 else [*row, hints.get(str(row[0]), "")] for row in rows]
    return FormTable("", [_COLUMNS[at] for at in kept], [[row[at] for at in kept if at < len(row)] for row in rows])


def _is_typed(line: Line, year: int | None) -> bool:
    return line.kind != "formula" and built_in(line, year)[0] is None and not (line.published and year is None)


def _row(line: Line, label: str, given: Given | None, last: float | None, source: str) -> FormRow:
    sign = {"any": "either"}.get(line.sign, line.sign) if line.kind == "input" else "positive"
    return [
        line.address,
        f"{label} (optional)" if line.optional else label,
        Blank(line.unit, None if line.unit == "date" and not last else last, typed=False),
        Blank(line.unit, given.value if given else None),
        "" if line.unit == "date" else sign,
        _UNITS.get(line.unit, line.unit),
        given.source if given else source,
    ]


def workpaper_forms(
    edition: Edition, known: Mapping[str, Given], prior: Replica | None, hints: Mapping[str, str]
) -> Iterator[InputForm]:
    for paper in (definition(key) for key in workpaper_keys()):
        if not paper.has_form:
            continue
        values = prior.values if prior else {}
        rows = []
        for line in paper.figures:
            if line.kind == "input" or (line.kind == "stated" and edition.partial):
                carried = values.get(paper.carried.get(line.address, ""))
                given = None if carried is None else Given(carried, f"{line.source}; last year's closing balance")
                source = line.source if line.kind == "input" else "The FERC order that sets it"
                rows.append(_row(line, line.label, known.get(line.address, given), values.get(line.address), source))
        tables = [_lines_table(rows, prior, hints)] if rows else []
        tables += [_list_form(paper, found, prior, edition.partial) for found in paper.lists.values()]
        gives = f"It gives {listed(list(paper.feeds), 12)}." if paper.feeds else ""
        notes = [f"{gives} Leave all of it blank if you do not use it.".strip(), paper.about]
        notes += [_HOW_TO_LIST] if any(not found.rows for found in paper.lists.values()) else []
        schedule = paper.schedule
        yield InputForm(
            schedule.heading, f"{schedule.heading}: {schedule.title} (OATT {schedule.section})", notes, tables
        )


def _list_form(paper: Workpaper, found: ItemList, prior: Replica | None, partial: bool) -> FormTable:
    columns = {
        c: line for c, line in found.columns.items() if line.kind == "input" or (line.kind == "stated" and partial)
    }
    used = prior.edition.workpapers.get(paper.schedule.key) if prior else None
    items = used.lists[found.address].items if used else ()
    values = prior.values if prior else {}
    beside = columns if items and len(columns) <= _MOST_SHOWN_BESIDE else {}

    def row(key: str, name: str, reason: str = "") -> FormRow:
        carried = {c: values.get(paper.carried.get(found.line(c, "*"), "").replace("*", key)) for c in columns}
        return [
            name if found.rows else Blank("", name or None),
            *(Blank(line.unit, carried[column]) for column, line in columns.items()),
            *([Blank("", reason or None)] if found.reason else []),
            Blank(),
            *(Blank(line.unit, values.get(found.line(c, key)), typed=False) for c, line in beside.items()),
        ]

    headings = [found.heading, *(line.label for line in columns.values()), *filter(None, [found.reason]), "Source"]
    headings += [f"Last year: {line.label}" for line in beside.values()]
    if found.rows:
        return FormTable(found.title, headings, [row(key, name) for key, name in found.rows.items()])
    return FormTable(found.title, headings, [row(item.key, item.name, item.reason) for item in items], row("", ""))


def csv_rows(forms: list[InputForm]) -> Iterator[Sequence[object]]:
    """The forms one under another. A row that starts with # is a comment."""
    if len(forms) == len(forms[0].tables) == 1:  # a lone table stays plain, so that any program can read it
        yield (table := forms[0].tables[0]).headings
        yield from ([_field(cell) for cell in row] for row in table.rows if len(row) > 1)
        return
    for number, form in enumerate(forms):
        yield from [[]] if number else []
        yield from ([f"# {text}"] for text in (form.title, *form.notes))
        for table in form.tables:
            yield from [[f"# {table.title}"]] if table.title else []
            yield [*table.headings]
            yield from ([_field(cell) for cell in row] for row in table.rows)


def _field(cell: str | Blank) -> object:
    if isinstance(cell, str):
        return cell
    if cell.value is None or isinstance(cell.value, str):
        return cell.value or ""
    if cell.unit == "date":
        return show(cell.value, "date")
    return int(cell.value) if cell.value == int(cell.value) else cell.value
