"""The words of an Excel formula."""

import re

_SHEET = r"(?:'(?:[^']|'')+'|(?:\[[^\]]+\])?[\w.]++(?::[\w.]++)?|\[[^\]]+\])!"
_END = r"(?![\w.(\[])"
_CELL = r"\$?[A-Za-z]{1,3}\$?[0-9]{1,7}"
_AREA = rf"(?:{_CELL}(?::{_CELL})?|\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}|\$?[0-9]+:\$?[0-9]+){_END}"
_WORD = r"[^\W\d][\w.?\\]*"
TOKEN = re.compile(
    r"(?![-+*/=(),])(?:"  # a quick way past the commonest signs
    r'(?P<text>"(?:[^"]|"")*")'
    rf"|(?P<error>(?:{_SHEET})?#[A-Z/0]+[!?]?(?:{_AREA})?)"
    rf"|(?P<area>(?:{_SHEET})?{_AREA})(?!!)"
    rf"|(?P<function>{_WORD})\("
    rf"|(?P<table>(?:{_WORD})?\[(?:[^\[\]]|\[[^\[\]]*\])*\])(?![\w.!#])"
    rf"|(?P<name>(?:{_SHEET})?{_WORD})"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?))"
)
_ANCHOR = rf"(?:{_SHEET})?{_CELL}"
# A1#, as a file stores it and as it is typed. What is in quotes is matched only to be passed over.
SPILL = re.compile(rf"""(?:_xlfn\.)?ANCHORARRAY\(({_ANCHOR})\)|(?<![\w.])({_ANCHOR})#|"[^"]*"|'[^']*'""")
# How a file marks a variable of LET or LAMBDA, a parameter that may be left out, and a function given by its name.
VARIABLE, OPTIONAL, BY_NAME = "_XLPM.", "_XLOP.", "_XLETA."


def function_name(token: re.Match[str]) -> str:
    return token["function"].upper().rpartition("_XLFN.")[2].removeprefix("_XLWS.")
