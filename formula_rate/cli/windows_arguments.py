"""What a shell elsewhere does to the arguments, and cmd and PowerShell leave undone.

Typer's own stand-in takes "Update [1].xlsx" to mean "Update 1.xlsx", and finds Excel's lock files with *.xlsx.
"""

import glob
import ntpath
import re
from collections.abc import Iterable


def expanded(args: Iterable[str]) -> list[str]:
    return [each for arg in args for each in _expanded(arg)]


def _expanded(arg: str) -> list[str]:
    # PowerShell completes a folder as '.\my folder\', and that backslash escapes the closing quotation mark.
    if arg.endswith('"') and arg.count('"') == 1:
        arg = arg[:-1]
    if start := re.match(r"~(?=[\\/]|$)|%\w+%", arg):
        arg = ntpath.expanduser(ntpath.expandvars(start[0])) + arg[start.end() :]
    if not {"*", "?"} & set(arg):
        return [arg]
    found = glob.glob(arg.replace("[", "[[]"), recursive=True)  # noqa: PTH207  (Path.glob takes no absolute pattern)
    return sorted(name for name in found if not ntpath.basename(name).startswith("~$")) or [arg]
