"""Formula text: read into a tree, and written in a filer's manner."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from openpyxl.utils import column_index_from_string, get_column_letter

from .expression import Node, Number, Op, Ref, Span, op

_LEVEL = {"=": 1, "<>": 1, "<": 1, ">": 1, "<=": 1, ">=": 1, "+": 2, "-": 2, "*": 3, "/": 3, "^": 4}
_TIGHTEST = 5  # in Excel a leading minus binds more tightly than any operator
_TOKEN = re.compile(
    r"""(?P<text>"[^"]*")
      | (?P<function>[A-Z][A-Z0-9.]*)\(
      | (?:(?P<sheet>'(?:[^']|'')+'|\w+)!)?\$?(?P<column>[A-Z]{1,3})\$?(?P<row>\d+)\b
        (?::\$?(?P<last_column>[A-Z]{1,3})\$?(?P<last_row>\d+))?
      | (?P<number>\d*\.?\d+(?:[Ee][-+]?\d+)?%?)
      | (?P<name>[A-Za-z_]\w*)
      | <> | <= | >= | \S""",
    re.VERBOSE,
)


def sheet_prefix(sheet: str) -> str:
    # Short names such as Sch1 or BU look like cells or columns, and need their quotes.
    return f"{sheet}!" if re.fullmatch(r"[A-Za-z]{4,}\d*", sheet) else "'" + sheet.replace("'", "''") + "'!"


@dataclass(frozen=True)
class Notation:
    leading_plus: bool = False
    anchors: str = "none"
    names: Mapping[tuple[str | None, str], Ref] = field(default_factory=dict)  # by (sheet or None, name)

    def write(self, node: Node, sheet: str) -> str:
        text = self._write(node, sheet, 0)
        return f"=+{text}" if self.leading_plus and not text.startswith("-") else f"={text}"

    def read(self, formula: str, sheet: str) -> Node:
        tokens = list(_TOKEN.finditer(formula.removeprefix("=")))[::-1]
        tree = self._read(tokens, sheet, 1)
        if tokens:
            raise ValueError(f"cannot read {formula!r}")
        return tree

    def without_names(self, formula: str, sheet: str) -> str:
        """For the engine, which has no call to define a name."""

        def spell_out(token: re.Match[str]) -> str:
            ref = token["name"] and self._named(token["name"], sheet)
            return sheet_prefix(ref.sheet) + ref.a1 if ref else token[0]

        return _TOKEN.sub(spell_out, formula) if self.names else formula

    def _named(self, name: str, sheet: str) -> Ref | None:
        return self.names.get((sheet, name)) or self.names.get((None, name))

    def _write(self, node: Node, sheet: str, level: int) -> str:
        if isinstance(node, Number):
            return node.text
        if isinstance(node, Ref):
            names = (name for (scope, name), ref in self.names.items() if ref == node and scope in (None, sheet))
            return next(names, None) or self._address([node], sheet)
        if isinstance(node, Span):
            return self._address([node.first, node.last], sheet)
        if node.name == "neg":
            return "-" + self._write(node.args[0], sheet, _TIGHTEST)
        if own := _LEVEL.get(node.name):
            text = self._write(node.args[0], sheet, own) + node.name + self._write(node.args[1], sheet, own + 1)
            return f"({text})" if own < level else text
        return f"{node.name.removesuffix('()')}({','.join(self._write(arg, sheet, 0) for arg in node.args)})"

    def _address(self, corners: list[Ref], sheet: str) -> str:
        away = corners[0].sheet != sheet
        both = self.anchors == "all" or (self.anchors == "other tabs" and away)
        before_column, before_row = "$" * (both or self.anchors == "columns"), "$" * both
        cells = (f"{before_column}{get_column_letter(ref.column)}{before_row}{ref.row}" for ref in corners)
        return (sheet_prefix(corners[0].sheet) if away else "") + ":".join(cells)

    def _read(self, tokens: list[re.Match[str]], sheet: str, level: int) -> Node:
        left = self._operand(tokens, sheet)
        while tokens and _LEVEL.get(tokens[-1][0], 0) >= level:
            name = tokens.pop()[0]
            left = op(name, left, self._read(tokens, sheet, _LEVEL[name] + 1))
        return left

    def _operand(self, tokens: list[re.Match[str]], sheet: str) -> Node:
        token = tokens.pop()
        if token[0] in ("+", "-"):
            operand = self._operand(tokens, sheet)
            return operand if token[0] == "+" else op("neg", operand)
        if token[0] == "(" or token["function"]:
            args = [self._read(tokens, sheet, 1)]
            while tokens.pop()[0] == ",":
                args.append(self._read(tokens, sheet, 1))
            return Op(token["function"], tuple(args)) if token["function"] else args[0]
        if token["number"]:
            return Number(token["number"])
        if token["row"]:
            home = token["sheet"].strip("'").replace("''", "'") if token["sheet"] else sheet
            first = Ref(home, int(token["row"]), column_index_from_string(token["column"]))
            if not token["last_row"]:
                return first
            return Span(first, Ref(home, int(token["last_row"]), column_index_from_string(token["last_column"])))
        if ref := self._named(token[0], sheet):
            return ref
        raise ValueError(f"cannot read {token[0]!r} in {token.string!r}")
