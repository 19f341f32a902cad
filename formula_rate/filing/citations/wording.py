"""Finds the citation in a printed text: a source, a label, a column's heading or a footnote."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache, reduce

from formula_rate.filing.citations.grammar import Calc, Place, Span, Term, places, readings
from formula_rate.filing.citations.phrases import FORM_1, LINE, plainly
from formula_rate.filing.citations.tokens import Token, tokenize
from formula_rate.filing.pages.text import plain
from formula_rate.model.expr import Expr, Num, Op, op

MAX_LENGTH = 500
_COLUMN = re.compile(
    r"\bcol(?:umn)?s?\b|\bcol\d|\bc ?\d+ ?[-+*/x=]|[(\[]\w{1,2}[)\]] ?(?:[-+*/x=]|less|minus|plus|times)"
)
_LETTERS = re.compile(
    r"(?<![\w/&-])(?!w/[so]|t/d|n/a|y/n|a/[crp]\b|[ymq]-t-d)[a-z] ?[-+*/x=] ?\(?[a-z](?![\w&])|^\d{1,2} ?= ?\d"
    r"|\([a-z] ?[*/x] ?\d|\(a?[a-z](?: ?[-+*/] ?a?[a-z])*? ?[+*] ?a?[a-z]\b|\(a[a-z] ?[-/] ?a?[a-z]\)"
    r"|\b(?:sum|average|avg)\b.{0,5}[(\[]\w{1,2}[)\]]"
)
_ARITHMETIC = re.compile(r"(?:\bcol\w*\.? ?\w{1,2}|\(\w{1,2}\)|\([a-z]) ?(?:[+*]|(?:[-/x]|less|minus|plus|times) )")
_FACTOR = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)(?: ?%| / ([1-9]\d*))")
_OPERATORS = frozenset({"+", "-", "less", "*", "/", "^"})
_MARKS = {"document": "d", "word": "w", "and": "&", "line": "l", "lines": "l", "page": "l", **{c: c for c in "-,:()"}}


class Footing(IntEnum):
    """How sure it is that the text states the whole of a figure's rule."""

    HINT = 0  # it can confirm a formula, and never accuse one
    LIKELY = 1  # it accuses only a formula that plainly sets out to follow it
    FIRM = 2


@dataclass(frozen=True)
class Citation:
    text: str
    readings: tuple[Term, ...]  # none if it could not be read
    footing: Footing = Footing.HINT
    subject: Place | None = None  # what stands before "=", as in "(3) = (1)*(2)"
    words: str = ""  # the rest of the text
    tentative: bool = False  # it does not say "line", so it may be no citation at all
    prose: bool = False  # drawn from a sentence, so it accuses only a formula of the very same make


@lru_cache(maxsize=4096)
def read_citation(text: str, sheets: tuple[str, ...] = (), heading: bool = False) -> Citation | None:
    """None if the text cites no line or column, or cites Form 1."""
    low = plain(text[: MAX_LENGTH * 4])
    if not _may_cite(low, heading):
        return None
    shown = " ".join(text[:MAX_LENGTH].split())
    if len(low) > MAX_LENGTH:
        return Citation(shown, ()) if LINE.search(low) else None
    low = plainly(low)
    if not _may_cite(low, heading):
        return None
    unread = Citation(shown, ()) if LINE.search(low) or (heading and _ARITHMETIC.search(low)) else None
    if form_1 := FORM_1.search(low):
        unread = unread if "document" in (token.kind for token in tokenize(low[form_1.end() :], sheets)) else None
    tokens = _untitled(tokenize(low, sheets))
    tokens = _with_column_x(tokens) if heading else tokens
    if heading and re.fullmatch(r"\d{1,2} ?=[-+*/x() \d]+", low):  # "3 = 1 x 2"
        tokens = [Token("label", token.text) if token.kind == "number" else token for token in tokens]
    subject, tokens = _subject(tokens, heading)
    heading = heading or bool(subject and not subject.line)  # "Col. D = A + B + C"
    for part, footing in _parts(tokens, heading):
        alternatives = [readings(part, heading)]
        if not alternatives[0] or Token(",", ";") in part:  # "line 16 / 260; line 16 / 365"
            document = part[:1] if part and part[0].kind == "document" else []
            pieces = _split(part, Token(",", ";"))
            split = [readings(p if p[:1] and p[0].kind == "document" else document + p, heading) for p in pieces]
            alternatives = split if all(split) else alternatives
        terms = tuple(term for found in alternatives for term in found if _is_rule(term, subject))
        if terms and not (form_1 and (part is tokens or footing < Footing.FIRM) and not unread):
            words = " ".join(token.text for token in _without(tokens, part))
            terms = _with_implied(terms, words)
            is_list = isinstance(terms[0], Calc) and terms[0].name == "list" and "total" not in words
            return Citation(shown, terms, Footing.HINT if is_list or form_1 else footing, subject, words)
    return unread


def _may_cite(low: str, heading: bool) -> bool:
    return bool(
        LINE.search(low)
        or _COLUMN.search(low)
        or (heading and (_LETTERS.search(low) or _ARITHMETIC.search(low) or "<" in low))
    )


def _with_column_x(tokens: list[Token]) -> list[Token]:
    """An "x" with nothing before it to multiply is column X, as in "(W/X)"."""
    kept: list[Token] = []
    for token in tokens:
        is_column = token == Token("*", "x") and bool(kept) and kept[-1].kind in {*_OPERATORS, "(", "=", "column"}
        kept.append(Token("word", "x") if is_column else token)
    return kept


def _untitled(tokens: list[Token]) -> list[Token]:
    """Of "Attachment O, Attachment 5 - Cost Support (line 12)", only Attachment 5 and the line."""
    kinds = "".join(_MARKS.get(token.kind, "?") for token in tokens)
    dropped = {at for title in re.finditer(r"d(?=,?d)()|d([-,:]?w[w&]*,?)(?=\(?l)", kinds) for at in _title(title)}
    for bracketed in re.finditer(r"d[-,:w&]*(\()l[^()]*(\))$", kinds):
        dropped |= {bracketed.start(1), bracketed.start(2)}
    kept = [token for at, token in enumerate(tokens) if at not in dropped]
    return kept[1:] if dropped and kept[0].kind == "," else kept


def _title(match: re.Match[str]) -> range:
    return range(*match.span(2 if match[2] else 0))


def _with_implied(terms: tuple[Term, ...], words: str) -> tuple[Term, ...]:
    """The label may have part of the rule: "One eighth of O&M (line 7)", "Average balance (lines 1-13)"."""
    factors = [float(match[1]) / float(match[2] or 100) for match in _FACTOR.finditer(words)]
    scaled = tuple(Calc("*", (Num(factor), term)) for term in terms[:4] for factor in factors[:2])
    runs = [(t,) if isinstance(t, Span) else t.args if isinstance(t, Calc) and t.name == "list" else () for t in terms]
    averages = tuple(Calc("average", run) for run in runs if run and re.search(r"average|avg|mean\b", words))
    is_average = averages and re.match(r"\W*(?:\d|average|avg)", words) and not re.search("total|sum", words)
    return averages if is_average else terms + averages + scaled


def _is_rule(term: Term, subject: Place | None) -> bool:
    """A column named alone, as in "Reference for col (1)", states no rule."""
    named = list(places(term))
    return any(place.line for place in named) or bool(named and (subject or not isinstance(term, Place)))


def _subject(tokens: list[Token], heading: bool) -> tuple[Place | None, list[Token]]:
    if _groups(tokens) == [(0, len(tokens))] and any(token.kind == "=" for token in tokens):
        tokens = tokens[1:-1]
    at = next((at for at, token in enumerate(tokens[:8]) if token.kind in ("=", ":")), 0)
    named = readings(tokens[:at], heading)
    if named and isinstance(named[0], Place) and (tokens[at].kind == "=" or tokens[0].kind != "sum"):
        return named[0], tokens[at + 1 :]
    return None, tokens


def _parts(tokens: list[Token], heading: bool) -> Iterator[tuple[list[Token], Footing]]:
    """The stretches that may be the citation, the widest first."""
    yield tokens, Footing.FIRM
    kinds = [token.kind for token in tokens]
    naming = ("line", "lines", "column", "page", "document", "name", *(("label",) if heading else ()))
    cited = [at for at, kind in enumerate(kinds) if kind in naming] or list(range(len(tokens)) if heading else ())
    if not cited:
        return
    if heading and not any(kind in naming for kind in kinds):  # "Amount (a x b)"
        for start, end in _groups(tokens):
            goes_on = set(kinds[end : end + 1]) & (_OPERATORS - {"-"})  # "Share (a / b) x 100"
            yield tokens[start : None if goes_on else end], Footing.LIKELY
    lines = [at for at in cited if kinds[at] in ("line", "lines", "name")] or cited
    for start, end in _groups(tokens):
        beside = {*kinds[max(start - 1, 0) : start], *kinds[end : end + 1]}
        if start < lines[0] and lines[-1] < end and not beside & {*_OPERATORS - {"-"}, "sum", "average", "document"}:
            surest = Footing.HINT if beside & {"of", "through"} else Footing.FIRM
            if any(kinds[at] in ("document", "page") for at in cited if not start < at < end):
                surest = Footing.LIKELY
            for part, footing in _parts(tokens[start + 1 : end - 1], heading):
                yield part, min(footing, surest)
    if heading and kinds[0] == "label":  # "(5) (Col 3 times Col 4)"
        yield from _parts(tokens[1:], heading)
    # Words before it: "Income tax = line 22 * line 28".
    start = max((at + 1 for at in range(cited[0]) if kinds[at] in ("word", "=", ":")), default=0)
    if 0 < start < len(tokens):
        rest = tokens[start + (kinds[start] in ("-", ",")) :]
        is_sum = sum(token.kind in ("number", "label", "word") for token in rest) > 1
        if kinds[start - 1] == "=":
            yield rest, Footing.FIRM
        elif rest and rest[0].kind not in _OPERATORS:
            yield rest, Footing.LIKELY if is_sum else Footing.HINT
    # A name before each part: "Rate Base (page 2, line 30) * Rate of Return (page 4, line 30)".
    if _groups(tokens):
        unnamed = _unnamed(tokens)
        yield from [(unnamed, Footing.LIKELY)] * (len(unnamed) < len(tokens))
    # A name after each part: "Line 5 (Rate Base) x Line 7 (Return)".
    marks = "".join("o" if kind in _OPERATORS else "n" if kind == "number" else _MARKS.get(kind, "?") for kind in kinds)
    if re.fullmatch(r"ln(?:w+|\(w+\))?(?:oln(?:w+|\(w+\))?)+", marks) and "w" in marks:
        yield [token for token, mark in zip(tokens, marks, strict=True) if mark in "lno"], Footing.LIKELY
    # Words after it: "Line 5 - not used here".
    after = cited[-1] + (1 if kinds[cited[-1]] == "label" else 2)
    end = next((at for at in range(after, len(tokens)) if kinds[at] == "word"), 0)
    if end:
        yield tokens[start : end - (kinds[end - 1] in ("-", ",", "(", "through"))], Footing.HINT


def _groups(tokens: Sequence[Token]) -> list[tuple[int, int]]:
    """Where the outermost brackets start and end."""
    groups, depth, start = [], 0, 0
    for at, token in enumerate(tokens):
        if token.kind == "(":
            start, depth = start if depth else at, depth + 1
        elif token.kind == ")" and depth:
            depth -= 1
            groups += [] if depth else [(start, at + 1)]
    return groups


def _unnamed(tokens: list[Token]) -> list[Token]:
    kept: list[Token] = []
    for token in tokens:
        while token.kind == "(" and kept and kept[-1].kind in ("word", "of", "and"):
            kept.pop()
        kept.append(token)
    return kept


def _split(tokens: list[Token], mark: Token) -> list[list[Token]]:
    cuts = [-1, *(at for at, token in enumerate(tokens) if token == mark), len(tokens)]
    return [tokens[cuts[n] + 1 : cuts[n + 1]] for n in range(len(cuts) - 1)]


def _without(tokens: list[Token], part: list[Token]) -> list[Token]:
    used = set(map(id, part))
    return [token for token in tokens if id(token) not in used]


def as_expression(term: Term, figures: Callable[[Place | Span], list[Expr]]) -> Expr:
    """A reading as a formula. `figures` gives what a place or a span stands for."""
    if isinstance(term, Num):
        return term
    if not isinstance(term, Calc):
        found = figures(term)
        return found[0] if isinstance(term, Place) and found else Op("sum", tuple(found))
    if term.name in ("+", "-", "*", "/", "^", "neg"):
        return Op(term.name, tuple(as_expression(arg, figures) for arg in term.args))
    groups = (figures(arg) if isinstance(arg, Span) else [as_expression(arg, figures)] for arg in term.args)
    args = tuple(member for group in groups for member in group) or (Num(0.0),)
    if term.name == "product":
        return reduce(lambda left, right: op("*", left, right), args)
    if term.name == "average":
        return op("/", Op("sum", args), Num(float(len(args))))
    return Op("sum" if term.name == "list" else term.name, args)
