"""The workpapers' definitions, and how they join an edition's graph."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from formula_rate._errors import InputError
from formula_rate._files import shipped_folder
from formula_rate.model.expr import Expr, Ref, references, substitute
from formula_rate.model.line import Line
from formula_rate.model.units import listed
from formula_rate.model.workpaper import Check, Item, ItemList, Workpaper
from formula_rate.nmpc.catalogue import FIRST_EDITION, base_edition
from formula_rate.tariff import overlay
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.entries import TomlEntry


@cache
def workpaper_keys() -> tuple[str, ...]:
    """The numbered ones in order, then those that the tariff does not number."""
    keys = [path.stem.upper() for path in shipped_folder("workpapers").glob("wp*.toml")]
    return tuple(sorted(keys, key=lambda key: (int(re.sub(r"\D", "", key) or 99), key)))


@cache
def definition(key: str) -> Workpaper:
    """A workpaper as defined against the first edition, with its lists still families."""
    data = tomllib.loads((shipped_folder("workpapers") / f"{key.lower()}.toml").read_text(encoding="utf-8"))
    lists = {f"{key}.{name}": about for name, about in data.get("lists", {}).items()}
    for about in lists.values():
        about["columns"] = data["lists"][about["like"]]["columns"] if "like" in about else about.get("columns", {})
    cells = dict(_cells(key, data, lists))
    schedule = {"key": key, "heading": f"Workpaper {key[2:]}", "title": data["title"], "section": data["section"]}
    entries = [TomlEntry("schedule", key, schedule, {})]
    entries += [TomlEntry("line", address, {"address": address, **cell}, {}) for address, cell in cells.items()]
    edition = overlay.apply(base_edition(FIRST_EDITION), entries)
    lines = {address: line for address, line in edition.lines.items() if line.schedule == key}

    def checks(owner: str, about: Mapping[str, Any]) -> tuple[Check, ...]:
        formulas = [lines.pop(address).formula for address in cells if address.startswith(f"{owner}._check")]
        pairs = zip(filter(None, formulas), about.get("checks", ()), strict=True)
        return tuple(Check(when, check["message"], check.get("fatal", False)) for when, check in pairs)

    item_lists = {
        address: ItemList(
            address,
            about["title"],
            {c: replace(lines[f"{address}.{c}.*"], label=cell["label"]) for c, cell in about["columns"].items()},
            about.get("rows", {}),
            about.get("reason", ""),
            {column: cell["values"] for column, cell in about["columns"].items() if "values" in cell},
            {column: cell["previous"] for column, cell in about["columns"].items() if "previous" in cell},
            checks(address, about),
        )
        for address, about in lists.items()
    }
    own_checks = checks(key, data)
    rows = tuple(row for row in edition.schedules[key].rows if row.lines[0] in lines)
    carried = {a: re.sub(r"\w+(?=(\.\*)?$)", cell["carry"], a) for a, cell in cells.items() if "carry" in cell}
    return Workpaper(
        replace(edition.schedules[key], rows=rows),
        lines,
        item_lists,
        data.get("feeds", {}),
        own_checks,
        data.get("reading", ""),
        data.get("form", True),
        carried,
    )


def _cells(key: str, data: Mapping[str, Any], lists: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each line as an edition's entry. Checks are lines too until they are parsed."""

    def checks(about: Mapping[str, Any]) -> dict[str, Any]:
        return {f"_check{n}": {"label": "", "formula": c["when"]} for n, c in enumerate(about.get("checks", ()))}

    for address, about in lists.items():
        for column, written in (about["columns"] | checks(about)).items():
            cell = written | {"label": f"*: {written['label']}"}
            cell |= {"formula": "0"} if "previous" in cell else {"value": 0} if "values" in cell else {}
            if "formula" in cell:
                cell["formula"] = re.sub(r"\brow\.(\w+)", rf"{address}.\1.*", cell["formula"])
            yield f"{address}.{column}.*", cell
    for name, cell in (data["lines"] | checks(data)).items():
        yield f"{key}.{name}", cell


def stated_value(entry: TomlEntry) -> float | None:
    """What an amendment's entry sets one of the workpapers' stated values to."""
    stated: dict[str, Line] = {}
    for paper in map(definition, workpaper_keys()):
        stated |= {line.address: line for line in paper.figures if line.kind == "stated"}
        for found in paper.lists.values():
            stated |= {found.line(column, key): found.columns[column] for column in found.stated for key in found.rows}
    if entry.fields["address"] not in stated or "value" not in entry.fields:
        raise entry.refusal(f"of a workpaper, only a stated `value` can be amended: {listed(list(stated), 12)}.")
    return overlay.stated_value(entry, entry.fields["value"], stated[entry.fields["address"]].unit)


def with_workpapers(edition: Edition, keys: Iterable[str], items: Mapping[str, Sequence[Item]]) -> Edition:
    """The edition with these workpapers, each giving its inputs. `items` has the rows of each list."""
    first, used = base_edition(FIRST_EDITION), set(keys)
    # Editions and amendments renumber, so the lines that a workpaper cites are followed by name.
    moved = {a: edition.named[line.name] for a, line in first.lines.items() if line.name in edition.named}
    refs = {old: Ref(new) for old, new in moved.items() if old != new}
    papers = {key: _filled(definition(key), items, moved, refs) for key in workpaper_keys() if key in used}
    lists = [found for paper in papers.values() for found in paper.lists.values()]
    added = {
        address: replace(line, formula=line.formula and substitute(line.formula, refs))
        for paper in papers.values()
        for address, line in paper.lines.items()
    }
    schedules = {key: paper.schedule for key, paper in papers.items()}
    spelled = Edition(schedules=schedules, lines=added).spelled_out(
        {found.address: {item.key: item.name for item in found.items} for found in lists}
    )
    lines = {**spelled.lines, **{line.address: line for found in lists for line in _row_by_row(found, spelled.lines)}}
    if edition.partial:  # FERC has since set other depreciation rates, which are not in hand
        unconfirmed = "The FERC order that sets the depreciation rates"
        lines |= {a: replace(line, value=None, source=unconfirmed) for a, line in lines.items() if line.value}
    for address, (value, authority) in edition.workpaper_values.items():
        if address in lines:
            lines[address] = replace(lines[address], value=value, amended=authority, unverified=not authority)
    for paper in papers.values():
        for address, source in paper.feeds.items():
            if edition.lines[address].kind != "input":
                raise InputError(
                    f"{edition.describe(address)} is no longer an input, so {paper.schedule.heading} cannot give it. "
                    "Leave out that workpaper, or the amendment."
                )
            lines[address] = replace(edition.lines[address], kind="formula", formula=Ref(source))
    return replace(
        edition,
        schedules={**edition.schedules, **spelled.schedules},
        lines={**edition.lines, **lines},
        workpapers=papers,
    )


def _filled(
    paper: Workpaper, items: Mapping[str, Sequence[Item]], moved: Mapping[str, str], refs: Mapping[str, Expr]
) -> Workpaper:
    lists = {address: replace(found, items=tuple(items.get(address, ()))) for address, found in paper.lists.items()}
    checks = [Check(substitute(c.when, refs), f"{paper.schedule.heading}: {c.message}", c.fatal) for c in paper.checks]
    for found in lists.values():
        for check in found.checks:
            when = substitute(check.when, refs)
            families = [address for address in references(when) if address.endswith("*")]
            for item in found.items:
                own = substitute(when, {family: Ref(family[:-1] + item.key) for family in families})
                checks.append(Check(own, f"{item.place} ({item.name}): {check.message}", check.fatal))
    return replace(
        paper,
        lists=lists,
        feeds={moved[address]: source for address, source in paper.feeds.items()},
        checks=tuple(checks),
    )


def _row_by_row(found: ItemList, lines: Mapping[str, Line]) -> Iterator[Line]:
    """The lines that differ from one row to the next by more than their names."""
    for column, values in found.stated.items():
        for key, value in zip(found.rows, values, strict=True):
            if found.line(column, key) in lines:
                yield replace(lines[found.line(column, key)], value=value)
    for column, copied in found.previous.items():
        for above, item in zip(found.items, found.items[1:], strict=False):
            yield replace(lines[found.line(column, item.key)], formula=Ref(found.line(copied, above.key)))
