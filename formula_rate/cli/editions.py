"""editions and amend."""

from pathlib import Path
from typing import Annotated

import typer

from formula_rate._errors import InputError
from formula_rate.cli.options import Amend, AsJson, EditionName
from formula_rate.cli.terminal import say, say_json, say_notes, say_wrapped

commands = typer.Typer()


@commands.command()
def editions(
    names: Annotated[list[str] | None, typer.Argument(metavar="[OLD [NEW]]", help="Editions to compare.")] = None,
    amend: Amend = None,
    year: Annotated[
        int | None, typer.Option(min=2000, max=2100, help="Apply only what is in effect that July 1.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the editions, or show how two differ, or what an amendment changes."""
    from dataclasses import asdict

    from formula_rate.nmpc.amendments import edition_called_for, load_edition, read_amendment
    from formula_rate.nmpc.catalogue import FIRST_EDITION, base_edition, catalogue
    from formula_rate.tariff.difference import differences

    names = names or []
    if len(names) > 2:
        raise InputError("Name at most two editions, such as: formula-rate editions 2013 2023")
    if len(names) < 2 and not amend:
        listed = [base_edition(name) for name in names or catalogue()]
        if as_json:
            about = [{"name": e.name, "partial": e.partial, "description": e.description} for e in listed]
            say_json({"format": 1, "editions": about})
        for edition in [] if as_json else listed:
            say(edition.title)
            say_wrapped(edition.description, "    ")
        return
    amendments = [read_amendment(path) for path in amend or ()]
    names = names or [edition_called_for(amendments, year) or FIRST_EDITION]
    old, new = base_edition(names[0]), load_edition(names[-1], amendments, year)
    found = differences(old, new)
    if as_json:
        say_json({"format": 1, "old": old.name, "new": new.name, "differences": [asdict(d) for d in found]})
        return
    say(f"From edition {old.title} to edition {new.title}{', as amended' if amendments else ''}")
    for difference in found:
        say(f"\n{difference.line}  {difference.label}")
        for change in difference.changes:
            say_wrapped(change, "    ")
    if not found:
        say("\nNo line differs.")
    for notice in new.notices:
        say()
        say_wrapped(f"Note: {notice}")


@commands.command()
def amend(
    text: Annotated[Path, typer.Argument(help="Attachment 1 of the tariff: .docx, .rtf, .doc or text.")],
    out: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.toml", help="The amendment to write.")],
    docket: Annotated[str, typer.Option(help="The FERC docket, if not the one in the text's footer.")] = "",
    effective: Annotated[str, typer.Option(metavar="DATE", help="The effective date, likewise.")] = "",
    edition: EditionName = None,
    as_json: AsJson = False,
) -> None:
    """Read the tariff's text, and write how it differs from the nearest edition as an amendment."""
    from formula_rate._files import write_atomically
    from formula_rate.nmpc.amending.amend import read_tariff

    found = read_tariff(text, docket, effective, edition)
    write_atomically(out, found.toml.encode(), [text])
    if as_json:
        about = {"edition": found.edition, "docket": found.docket, "effective": found.effective.isoformat()}
        say_json({"format": 1, **about, "changes": found.changes, "unread": found.unread, "notes": found.notes})
        return
    say_wrapped(found.title)
    for heading, items in found.sections.items():
        say(f"\n{heading}")
        for item in items:
            say_wrapped(item, "    ", "  - ")
    say_notes(found.notes)
    say(f"\nWrote {out}. Pass it to other commands with --amend.")
