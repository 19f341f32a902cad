"""Formula text to a tree, through `ast` and a short list of allowed nodes. Nothing is ever executed."""

import ast
import math
import re
from collections.abc import Callable

from formula_rate.model.expr import Expr, Num, Op, op

MAX_LENGTH = 2000
_BINARY = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_COMPARE = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "=", ast.NotEq: "<>"}
_MANY = 999
_ARITY = {
    **dict.fromkeys(["sum", "min", "max", "and", "or"], (1, _MANY)),
    **dict.fromkeys(["round", "roundup", "rounddown", "iferror"], (2, 2)),
    **dict.fromkeys(["abs", "leap"], (1, 1)),
    **dict.fromkeys(["if", "date"], (3, 3)),
}
_NAME = r"[A-Za-z]\w*(?:\.(?:\w+|\*))*"
_TOKEN = re.compile(
    rf"(?P<number>(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?P<percent>\s*%)?"
    rf"|(?P<function>[A-Za-z]\w*)\s*\("
    rf"|(?P<name>{_NAME}(?:\s*:\s*{_NAME})?)"
    r"|(?P<operator><>|<=|>=|==?|\^|\s+)"
)
_OPERATORS = {"<>": "!=", "<=": "<=", ">=": ">=", "=": "==", "==": "==", "^": "**"}

Resolver = Callable[[str], list[Expr]]  # a name gives one node; a range or family gives its members


class FormulaError(ValueError):
    pass


def parse(text: str, resolve: Resolver) -> Expr:
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"the formula is longer than {MAX_LENGTH} characters. Split it over several lines")
    words: dict[str, str] = {}

    # Addresses such as S9.L12.4 are not Python, so every word is swapped for a placeholder first.
    def placeholder(match: re.Match[str]) -> str:
        if match["number"]:
            return f"{float(match['number'].replace('_', '')) / (100 if match['percent'] else 1)!r} "
        if match["operator"]:
            return _OPERATORS.get(match["operator"], " ")
        words[key := f"w{len(words)}"] = match["function"] or match["name"]
        return f" {key}(" if match["function"] else f" {key} "

    try:
        tree = ast.parse(_TOKEN.sub(placeholder, text.strip().removeprefix("=")).strip(), mode="eval")
        return _Builder(words, resolve).one(tree.body)
    except FormulaError:
        raise
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise FormulaError("it is not a formula. Check its brackets and operators") from None


class _Builder:
    def __init__(self, words: dict[str, str], resolve: Resolver) -> None:
        self.words = words
        self.resolve = resolve

    def one(self, node: ast.expr) -> Expr:
        match node:
            case ast.Constant(value=float(number)) if math.isfinite(number):
                return Num(number)
            case ast.Name(id=key) if key in self.words:
                if ":" in self.words[key]:
                    raise FormulaError(f"the range {self.words[key]} can stand only inside sum, min or max")
                return self.resolve(self.words[key])[0]
            case ast.UnaryOp(op=ast.USub()):
                return op("neg", self.one(node.operand))
            case ast.UnaryOp(op=ast.UAdd()):
                return self.one(node.operand)
            case ast.BinOp() if type(node.op) in _BINARY:
                return op(_BINARY[type(node.op)], self.one(node.left), self.one(node.right))
            case ast.Compare(ops=[test], comparators=[right]) if type(test) in _COMPARE:
                return op(_COMPARE[type(test)], self.one(node.left), self.one(right))
            case ast.Call(func=ast.Name(id=key), keywords=[]) if key in self.words:
                return self._call(self.words[key].lower(), node.args)
        raise FormulaError("it may hold only numbers, lines, + - * / ^, comparisons and the listed functions")

    def _call(self, name: str, nodes: list[ast.expr]) -> Expr:
        if name not in _ARITY:
            raise FormulaError(f"{name}() is not allowed. The functions are {', '.join(sorted(_ARITY))}")
        least, most = _ARITY[name]
        if not least <= len(nodes) <= most:
            raise FormulaError(f"{name}() takes {least}{' or more' if most > least else ''} argument(s)")
        args: list[Expr] = []
        for node in nodes:
            if most == _MANY and isinstance(node, ast.Name) and node.id in self.words:
                args += self.resolve(self.words[node.id])
            else:
                args.append(self.one(node))
        return Op(name, tuple(args))
