"""The preparer's path: start, what is missing, and package."""

import io
import re
import zipfile
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.audit.report.verdict import headline
from formula_rate.model.units import counted, show, show_change
from formula_rate.nmpc.periods import YEARS
from formula_rate.nmpc.prepare.annual_update import draft_reasons
from formula_rate.nmpc.prepare.package import Package, write_package
from formula_rate.nmpc.prepare.start import write_forms
from formula_rate.web.jobs.filled import Given
from formula_rate.web.jobs.result import Download, Result, ResultTable

_STATEMENTS = {
    "published": "publication date",
    "meeting": "meeting date",
    "location": "meeting location",
    "changes": "accounting change",
    "served": "served",
}
# In the order that the package writes them.
_FILES = (
    "The workable file, to post.",
    "The Annual Update. Open it, and print it to PDF.",
    "Its audit, with the questions that a reviewer is likely to ask. For you, not for posting.",
    "The review calendar.",
    "A draft of the transmittal letter to FERC, in Word.",
)
_MISSING = re.compile(r"Missing: (\S+) \((.*?)\)\. Source: (.*)", re.DOTALL)
_REMEDY = re.compile(r"[\d,]+ inputs? missing")


def _year(given: Given) -> int | None:
    text = given["year"]
    if text and text not in map(str, YEARS):
        raise InputError(f"--year {text}: give the four-digit year of the July 1 that rates start.")
    return int(text) if text else None


def _prior(given: Given) -> list[Path]:
    return [given["prior"]] if given["prior"] else []


def forms(given: Given) -> Result:
    if not (year := _year(given)):
        raise InputError("Fill in --year: the year of the July 1 that rates start.")
    path = given.folder / f"inputs-{year}.xlsx"
    started = write_forms(path, year, _prior(given), given["form1"], given["edition"], given["amend"], workpapers=True)
    blank = [[", ".join(lines), f"{reason}."] for reason, lines in started.unsettled.items()]
    return Result(
        f"The forms for {year} are ready, with {counted(len(started.known), 'input')} filled in.",
        said=["Fill in the yellow cells in Excel, and type 0 where a figure is zero. Then give the file in step 2."],
        downloads=[Download(path.name, "Every input and workpaper, with its unit and source.", path.read_bytes())],
        tables=[ResultTable("Form 1 does not settle these", ["Lines", "Why they are blank"], blank, 2)] * bool(blank),
        notes=started.notices,
    )


def package(given: Given) -> Result:
    if not given["inputs"]:
        raise InputError("Give the forms that you filled in, in --inputs.")
    year, prior, statements = _year(given), [*_prior(given), *given["earlier"]], _statements(given)
    try:
        made = write_package(
            given["inputs"],
            given.folder / "package",
            prior,
            given["form1"],
            statements,
            given["edition"],
            given["amend"],
            given["support"],
            given["rates"],
        )
    except InputError as error:
        if not any(_REMEDY.match(problem) for problem in error.problems):
            raise
        return _missing([problem for problem in error.problems if not _REMEDY.match(problem)])
    if year and year != made.replica.update_year:
        raise InputError(f"The inputs are for {made.replica.update_year}, but --year is {year}. Correct one of them.")
    findings = [
        [f.severity.capitalize(), f.line or "", f.label, f.message, show_change(f.impact_rr)]
        for f in made.audit.findings
        if f.severity != "note"
    ]
    tables = [ResultTable("Its audit", ["", "Line", "Description", "Finding", "RR"], findings, 4)] * bool(findings)
    if not made.written:
        remedy = "Correct the inputs, or record a FERC order in --amend."
        return Result("The audit found errors, so there is no package.", "errors", [remedy], tables=tables)
    return _made(made, tables)


def _statements(given: Given) -> Path | None:
    typed = {item: given[name] for name, item in _STATEMENTS.items() if given[name]}
    rows = [[item, text] for item, texts in typed.items() for text in ([texts] if isinstance(texts, str) else texts)]
    if rows and given["statements"]:
        raise InputError("Statements are typed, and --statements is given too. Keep one.")
    return given.table(["item", "text"], rows) if rows else given["statements"]


def _missing(problems: list[str]) -> Result:
    rows = [match.groups() for problem in problems if (match := _MISSING.fullmatch(problem))]
    others = [[problem] for problem in problems if not _MISSING.fullmatch(problem)]
    tables = [
        ResultTable("To correct", (), others),
        ResultTable("What is missing", ["Line", "Input", "Where it comes from"], rows, 3),
    ]
    count = sum(problem.startswith("Missing") for problem in problems)
    return Result(
        f"{counted(count, 'input')} still missing, so there is no package yet.",
        "incomplete",
        ["Fill them in, with 0 where a figure is zero, and give the file again in step 2. The other files are kept."],
        tables=[table for table in tables if table.rows],
    )


def _made(made: Package, tables: list[ResultTable]) -> Result:
    year, filed = made.replica.update_year, made.audit.filed
    files = [Download(path.name, about, path.read_bytes()) for path, about in zip(made.written, _FILES, strict=True)]
    with zipfile.ZipFile(whole := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.writestr(file.name, file.data)
    checklist = [[item.section, item.subject, item.status, item.detail] for item in made.requirements]
    reservations = draft_reasons(made.replica, made.requirements, made.reservations)
    result = f"RR {show(filed['rr'])}, rate {show(filed['rate'], 'rate')}/MWh"
    return Result(
        f"The {year} package is {'a draft' if reservations else 'written'}: {result}.",
        "warnings" if reservations else "unproved",
        [f"Its audit: {headline(made.audit._outcome)}", *reservations],
        [*files, Download(f"filing-{year}.zip", "All of them.", whole.getvalue())],
        [
            *tables,
            ResultTable("What the filing must hold", ["Section", "Requirement", "Status", "Detail"], checklist, 4),
        ],
        made.notices,
    )
