"""Internal. The command line: parse, call, show. Each command imports what it needs when it runs."""

import atexit
import gc
import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from formula_rate._errors import InputError
from formula_rate._version import __version__
from formula_rate.cli.progress import progress_line
from formula_rate.cli.terminal import say
from formula_rate.cli.windows_arguments import expanded

_GROUPS = ("audit", "review", "letters", "calc", "filing", "corrections", "monthly", "billing", "editions")


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"formula-rate {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Audit any formula rate's workbook, and replicate and prepare Niagara Mohawk's.

    Exit status: 0 done, 1 the audit found an error, 2 the input could not be used.
    """


def _app(args: list[str]) -> typer.Typer:
    """Only the group of the command that is named, since Typer takes 2 ms to build each."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback()(_root)
    groups: list[typer.Typer] = []
    for name in _GROUPS:
        groups.append(import_module(f"{__name__}.{name}").commands)
        if any(
            command.callback and [command.callback.__name__] == args[:1] for command in groups[-1].registered_commands
        ):
            del groups[:-1]
            break
    for group in groups:
        app.add_typer(group)
    return app


def main(args: list[str] | None = None) -> None:
    gc.set_threshold(50_000)  # a command builds many small objects, and drops few
    atexit.register(gc.freeze)  # and none needs collecting on the way out
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks some of a filer's characters
    if args is None:
        args = expanded(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:]
    try:
        with progress_line():
            _app(args)(args, prog_name="formula-rate")
    except InputError as error:
        say(str(error), error=True)
        sys.exit(2)
    except Exception as error:
        if os.environ.get("FORMULA_RATE_DEBUG"):
            raise
        # Python's own status for a crash is 1, which here would accuse the filer.
        say(f"formula-rate failed, and has no result: {error!r}. Set FORMULA_RATE_DEBUG=1 for details.", error=True)
        sys.exit(2)
