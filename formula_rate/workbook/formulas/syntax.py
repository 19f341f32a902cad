"""A formula's syntax tree. formualizer's parser refuses a sum of more than 256 terms, and reads "#N/A" as #N/A."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from formula_rate.workbook.formulas.tokens import TOKEN, VARIABLE, function_name

Node = Mapping[str, Any]
_PIECE = re.compile(rf"\s*(?:{TOKEN.pattern}|(?P<sign><>|<=|>=|[-+*/^&=<>%:,;(){{}}@]))")
_BINDING = {**dict.fromkeys(("=", "<>", "<", ">", "<=", ">="), 1), "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_TRUTH = {"TRUE": True, "FALSE": False}


@lru_cache(maxsize=256)
def parse(formula: str) -> Node | None:
    """None if it cannot be parsed. Each reference has a `slot`: its place among the formula's references."""
    try:
        parser = _Parser(formula.removeprefix("=").strip())
        tree = parser.expression()
        return None if parser.piece else tree
    except (SyntaxError, RecursionError):
        return None


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.position, self.slots = text, 0, 0
        self.advance()

    def advance(self) -> None:
        self.piece = _PIECE.match(self.text, self.position)
        if self.piece is None and self.position < len(self.text):
            raise SyntaxError
        self.position = self.piece.end() if self.piece else self.position
        self.sign = (self.piece and self.piece["sign"]) or ""

    def take(self, *signs: str) -> str:
        if (sign := self.sign) not in signs:
            return ""
        self.advance()
        return sign

    def expression(self, tighter_than: int = 0) -> Node:
        left = self.signed()
        while self.take("%"):
            left = {"node_type": "UnaryOp", "operator": "%", "operand": left}
        while _BINDING.get(self.sign, 0) > tighter_than:
            operator = self.take(self.sign)
            left = _binary(operator, left, self.expression(_BINDING[operator]))
        return left

    def signed(self) -> Node:
        if operator := self.take("+", "-", "@"):
            return {"node_type": "UnaryOp", "operator": operator, "operand": self.signed()}
        left = self.operand()
        while (left.get("name") == "LAMBDA" or "called" in left) and self.take("("):
            left = {"node_type": "Call", "called": left, "args": self.arguments()}
        while self.take(":"):
            left = _binary(":", left, self.operand())
        return left

    def operand(self) -> Node:
        if self.take("("):
            inner = self.expression()
            while self.take(","):
                inner = _binary(",", inner, self.expression())
            return self.closed(inner, ")")
        if self.take("{"):
            rows = [[self.signed()]]
            while separator := self.take(",", ";"):
                rows += [[]] * (separator == ";")
                rows[-1].append(self.signed())
            return self.closed({"node_type": "Array", "rows": rows}, "}")
        if (piece := self.piece) is None or piece["sign"]:
            raise SyntaxError
        self.advance()
        if not piece["function"]:
            return self.word(str(piece.lastgroup), piece[0].strip())
        if (name := function_name(piece)).startswith(VARIABLE):
            return {"node_type": "Call", "called": {"node_type": "Name", "word": name}, "args": self.arguments()}
        return {"node_type": "Function", "name": name, "args": self.arguments()}

    def arguments(self) -> list[Node]:
        args = [] if self.sign == ")" else [self.argument()]
        while self.take(","):
            args.append(self.argument())
        if not self.take(")"):
            raise SyntaxError
        return args

    def word(self, kind: str, text: str) -> Node:
        if kind == "area":
            self.slots += 1
            return {"node_type": "Reference", "reference": text, "slot": self.slots - 1}
        if kind == "error":
            return {"node_type": "Error", "code": re.findall("#[A-Z/0]+[!?]?", text)[-1]}
        if kind in ("name", "table") and text.upper() not in _TRUTH:
            return {"node_type": "Name", "word": text.upper()}
        value = (
            float(text)
            if kind == "number"
            else text[1:-1].replace('""', '"')
            if kind == "text"
            else _TRUTH[text.upper()]
        )
        return {"node_type": "Literal", "value": value}

    def argument(self) -> Node:
        return {"node_type": "Omitted"} if self.sign in (",", ")") else self.expression()

    def closed(self, node: Node, bracket: str) -> Node:
        if not self.take(bracket):
            raise SyntaxError
        return node


def _binary(operator: str, left: Node, right: Node) -> Node:
    return {"node_type": "BinaryOp", "operator": operator, "left": left, "right": right}


def children(node: Node) -> list[Node]:
    return [*(node[key] for key in ("left", "right", "operand", "called") if key in node), *node.get("args", ())]


def height(tree: Node) -> int:
    level, count = [tree], 0
    while level:
        level, count = [child for node in level for child in children(node)], count + 1
    return count
