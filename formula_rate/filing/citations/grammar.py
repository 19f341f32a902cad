"""Every way in which a citation's tokens can be read. A text that fits no rule has no reading."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from formula_rate.filing.citations.tokens import Token
from formula_rate.filing.pages.numbers import LINE_NUMBER
from formula_rate.filing.pages.numbers import line_order as line_order
from formula_rate.model.expr import Num

MAX_TOKENS = 160
MAX_DEPTH = 12
MAX_READINGS = 64
_DIVISORS = ("2", "12", "13", "52", "100", "260", "360", "365", "1000", "4160", "8760")
_END = Token("end", "")


@dataclass(frozen=True)
class Place:
    """A figure as a citation names it. What is left empty is the citing cell's own."""

    document: str = ""
    page: str = ""
    line: str = ""
    column: str = ""
    name: str = ""  # of a factor or a column, in place of all the rest


@dataclass(frozen=True)
class Span:
    """The lines, or the columns, from one place to another."""

    first: Place
    last: Place
    doubtful: bool = False  # "Line 2-3", which is first of all a subtraction


@dataclass(frozen=True)
class Calc:
    name: str  # an operation of model.expr; "average"; or "list", for lines named together with no verb
    args: tuple[Term, ...]


Term = Place | Span | Num | Calc


class _NoReading(Exception):
    pass


def places(term: Term) -> Iterator[Place]:
    if isinstance(term, Place):
        yield term
    elif isinstance(term, Span):
        yield from (term.first, term.last)
    elif isinstance(term, Calc):
        for arg in term.args:
            yield from places(arg)


def readings(tokens: Sequence[Token], heading: bool = False) -> tuple[Term, ...]:
    """The likeliest first. In a `heading`, "(1)" and "A" are columns."""
    found: dict[Term, None] = {}
    pending: list[list[bool]] = [[]] if 0 < len(tokens) <= MAX_TOKENS else []
    for tried, choices in enumerate(pending):
        if tried == MAX_READINGS:
            return ()  # with readings left untried, a formula could be accused of following one of them
        parser = _Parser(tokens, heading, choices)
        with contextlib.suppress(_NoReading):
            found[parser.whole()] = None
        pending += [[*parser.choices[:fork], True] for fork in range(len(choices), len(parser.choices))]
    return tuple(found)


class _Parser:
    """Reads the tokens once. Where they can be taken two ways, it follows `choices`, and then the first way."""

    def __init__(self, tokens: Sequence[Token], heading: bool, choices: list[bool]) -> None:
        self.tokens, self.heading, self.choices = tokens, heading, list(choices)
        self.at = self.forks = self.depth = 0
        self.habits: dict[str, bool] = {}
        self.previous: Place | None = None

    def other_way(self, habit: str = "") -> bool:
        """A `habit` is chosen once for the whole citation."""
        if habit in self.habits:
            return self.habits[habit]
        if self.forks == len(self.choices):
            self.choices.append(False)
        self.forks += 1
        if habit:
            self.habits[habit] = self.choices[self.forks - 1]
        return self.choices[self.forks - 1]

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[self.at + ahead] if 0 <= self.at + ahead < len(self.tokens) else _END

    def take(self, *kinds: str) -> Token | None:
        if (token := self.peek()).kind not in kinds:
            return None
        self.at += 1
        return token

    def whole(self) -> Term:
        self.take("=")
        term = self.expression()
        if self.peek().kind != "end":  # "(line 1 + line 2), column 5"
            shared = self.qualifiers(Place(line="all"))
            term = _each(term, lambda place: _filled(place, replace(shared, line="")))
        if self.peek().kind != "end":
            raise _NoReading
        *others, last = [place for place in places(term) if not place.name] or [Place()]
        # "line 1 + line 2, column 5"
        if any(_filled(p, last) != p and p.line for p in others) and self.other_way():
            term = _each(term, lambda place: _filled(place, last))
        return term

    def expression(self, summing: bool = False) -> Term:
        term = self.product(summing)
        while True:
            if self.peek().kind == "," and self.peek(1).kind in ("+", "less", "*", "/"):
                self.at += 1
            if sign := self.take("+", "-", "less"):
                term = Calc("+" if sign.kind == "+" else "-", (term, self.product(summing, later=True)))
            elif factor := self.take("*", "/"):
                term = Calc(factor.kind, (term, self.signed(False)))
            else:
                return term

    def product(self, summing: bool, later: bool = False) -> Term:
        term = self.signed(summing)
        # "50% of line 5" and "1/8 (line 9 + line 10)" multiply too.
        while (kind := self.peek().kind) in ("*", "/") or (kind in ("of", "(") and _is_fraction(term)):
            if later and kind in ("*", "/") and self.other_way("left to right"):
                break
            name = "/" if kind == "/" else "*"
            self.at += kind != "("
            term = Calc(name, (term, self.signed(False)))
        return term

    def signed(self, summing: bool) -> Term:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise _NoReading
        if self.take("-", "less", "negative"):
            is_one = self.peek() == Token("number", "1") and self.peek(-2).kind in ("*", "(")
            term: Term = Calc("neg", (self.constant() if is_one else self.signed(summing),))
        else:
            self.take("+")
            term = self.atom(summing)
            term = Calc("^", (term, self.signed(False))) if self.take("^") else term
        self.depth -= 1
        return term

    def atom(self, summing: bool) -> Term:
        if self.take("("):
            term = self.expression(summing)
            if not self.take(")"):
                raise _NoReading
            return term
        if function := self.take("sum", "average", "min", "max", "product"):
            is_bound = function.kind in ("min", "max")  # "greater of (line 5 - line 6) or 0" subtracts
            inner = self.signed(summing=not is_bound or self.other_way("bounds a range"))
            args = inner.args if isinstance(inner, Calc) and inner.name in ("list", "sum") else (inner,)
            if function.kind == "average" and self.peek().kind == "/" and isinstance(inner, Calc) and inner.name == "+":
                return inner  # "Average (line 1 + line 2) / 2", where the word is only a label
            while is_bound and self.take("or"):
                args += (self.signed(False),)
            if function.kind != "sum" and len(args) == 1 and not isinstance(args[0], Span):
                raise _NoReading
            return Calc(function.kind, args)
        if name := self.take("name"):
            return Place(name=name.text)
        if self.peek().kind == "number" and not self.is_bare_place():
            return self.constant()
        if self.peek().kind == "label" and self.peek().text.isdigit() and not self.heading:
            if not (self.previous and self.previous.line) or self.previous.column:
                raise _NoReading
            self.at += 1  # "Line (2) - (3)"
            return replace(self.previous, line=self.peek(-1).text)
        return self.listing(summing)

    def constant(self) -> Num:
        text = self.peek().text.replace(",", "").lstrip("$")
        self.at += 1
        try:
            return Num(float(text.rstrip("% ")) / (100 if text.endswith("%") else 1))
        except ValueError:
            raise _NoReading from None

    def is_bare_place(self) -> bool:
        """Whether a number is a line, as in "Line 7 + 8", or itself, as in "line 16 / 12"."""
        text, before, after = self.peek().text, self.peek(-1).kind, self.peek(1)
        if not self.previous or not LINE_NUMBER.fullmatch(text) or text.startswith("0") or after.kind == "of":
            return False
        if text[-1].isalpha() or text[0].isalpha():
            return True
        if before in ("+", "-", "less") and text != "1" and "." not in text and after.kind not in ("*", "/"):
            return True
        # One, and a round divisor, are first of all themselves.
        return self.other_way() == (text == "1" or (before in ("/", "^") and text in _DIVISORS))

    def listing(self, summing: bool) -> Term:
        heads = [self.peek(ahead) for ahead in range(self.reach())]
        plural = any(head.kind == "lines" or head.text.startswith(("cols", "columns")) for head in heads)
        items = [self.item(summing, plural)]
        while skip := self.next_item():
            self.at += skip
            items.append(self.item(summing, plural))
        if len(items) == 1:
            return items[0]
        last = list(places(items[-1]))[-1]
        own = any(p.column for item in items[:-1] for p in places(item))
        listed = Calc("sum" if summing else "list", tuple(items))
        return listed if own else _each(listed, lambda place: _filled(place, last))

    def reach(self) -> int:
        """How many tokens stand before the next number."""
        return next((n for n in range(8) if self.peek(n).kind in ("number", "label", "end")), 0)

    def next_item(self) -> int:
        skip = 2 if (self.peek().kind, self.peek(1).kind) == (",", "and") else int(self.peek().kind in (",", "and"))
        token = self.peek(skip)
        starts = token.kind in ("number", "line", "lines", "page", "document", "column", "label")
        return skip if starts or self.is_letter(token) else 0

    def item(self, summing: bool, plural: bool) -> Place | Span:
        opens = self.previous is None
        first = self.place()
        if self.take("through", ":"):
            return self.span(first, self.place(within=first))
        if self.peek().kind != "-":
            return first
        before = self.at, self.previous
        self.at += 1
        try:
            span = self.span(first, self.place(within=first))
        except _NoReading:
            span = None
        if span and summing:
            return span
        alone = (
            opens and self.peek().kind in ("end", ")") and bool(span) and first.line != (self.previous or first).line
        )
        if span and (alone or plural) and self.peek().kind != "-" and self.other_way() != plural:
            return replace(span, doubtful=not plural)
        if span and plural and self.peek().kind == "-" and self.peek(1).kind in ("line", "lines"):
            return span if self.other_way() else self.rewound(first, *before)
        return self.rewound(first, *before)

    def rewound(self, first: Place, at: int, previous: Place | None) -> Place:
        self.at, self.previous = at, previous
        return first

    @staticmethod
    def span(first: Place, last: Place) -> Span:
        first = _filled(first, last)
        down = first.column == last.column and line_order(first.line) < line_order(last.line)
        across = first.line == last.line and (len(first.column), first.column) < (len(last.column), last.column)
        if (first.document, first.page) != (last.document, last.page) or not (down or across):
            raise _NoReading
        return Span(first, last)

    def is_letter(self, token: Token) -> bool:
        lettered = self.heading or bool(self.previous and (self.previous.column or self.previous.line.isalpha()))
        return lettered and token.kind == "word" and bool(re.fullmatch("[a-z]|a[a-z]", token.text))

    def place(self, within: Place | None = None) -> Place:
        token, previous = self.peek(), self.previous or Place()
        if token.kind == "number" and self.previous:
            self.at += 1
            # After "line 9, col. 3", a bare number may be either.
            if not previous.line or (previous.column.isdigit() and self.peek(-3).text == previous.column):
                place = replace(previous, column=token.text)
            else:
                place = self.qualifiers(self.numbered(Place(), token.text))
                place = _filled(place, previous if within or not place.column else replace(previous, column=""))
        elif token.kind == "label" or self.is_letter(token):
            self.at += 1
            if previous.line.isalpha() and not previous.column:  # "Line A + B"
                place = replace(previous, line=token.text)
            else:
                place = replace(previous if previous.column else Place(), column=token.text)
        else:
            place = self.continued(self.qualifiers(Place()), previous, within)
        self.previous = place
        return place

    def continued(self, place: Place, previous: Place, within: Place | None) -> Place:
        """What "line 6" or "Col. H" takes over from the place before it."""
        if not place.line and not place.column:
            raise _NoReading
        if not place.line and (place.document or place.page):
            raise _NoReading
        if not place.line:
            return replace(previous, column=place.column) if previous.line and not self.other_way() else place
        if within:
            return _filled(place, within)
        for habit, carried in (("own page", replace(previous, column="")), ("own column", previous)):
            if _filled(place, carried) != place and self.other_way(habit) == (habit == "own column"):
                place = _filled(place, carried)
        if previous.document and place.page and not place.document and not self.other_way("each page in full"):
            return replace(place, document=previous.document)
        return place

    def qualifiers(self, place: Place) -> Place:
        """Document, page, line and column, in any order and each at most once."""
        while True:
            start = self.at
            if place != Place():
                self.take(",", "of", *(() if place.line or place.column else ("-", ":")))
            token = self.peek()
            opens_next = bool(place.line) and self.leads_to_line()
            self.at += 1
            if token.kind == "document" and not place.document and not opens_next:
                place = replace(place, document=token.text)
            elif token.kind == "page" and not place.page and not opens_next:
                place = replace(place, page=token.text)
            elif token.kind == "section" and place.document:
                pass
            elif (
                token.kind in ("line", "lines") and not place.line and (number := self.take("number", "label", "word"))
            ):
                place = self.numbered(place, number.text)
            elif token.kind == "column" and not place.column and self.is_column(self.peek()):
                place = replace(place, column=self.peek().text)
                self.at += 1
            elif token.kind == "word" and place.line and not place.column and self.take("column"):
                place = replace(place, column=token.text)  # "variance column"
            else:
                self.at = start
                return place

    def leads_to_line(self) -> bool:
        kinds = (self.peek(ahead).kind for ahead in range(1, 6))
        return next((kind for kind in kinds if kind not in (",", "page")), "") in ("line", "lines")

    @staticmethod
    def is_column(token: Token) -> bool:
        return token.kind in ("number", "label", "word") and len(token.text) <= 2 and token.text.isalnum()

    def numbered(self, place: Place, number: str) -> Place:
        if re.fullmatch("[a-z]", number):
            return replace(place, line=number)
        if not LINE_NUMBER.fullmatch(number):
            raise _NoReading
        token = self.peek()  # "line 14.C" and "Line 1(c)"
        if not place.column and token.kind in ("label", "word") and len(token.text) == 1 and token.text.isalpha():
            self.at += 1
            place = replace(place, column=token.text)
        return replace(place, line=number.lstrip("0"))


def _is_fraction(term: Term) -> bool:
    return not any(places(term)) and not (isinstance(term, Num) and term.number.is_integer())


def _filled(place: Place, other: Place) -> Place:
    """`place` with what it leaves out taken from `other`, unless it names another page."""
    if place.name or place.document not in ("", other.document) or place.page not in ("", other.page):
        return place
    return Place(other.document, other.page, place.line, place.column or other.column)


def _each(term: Term, change: Callable[[Place], Place]) -> Term:
    if isinstance(term, Place):
        return change(term)
    if isinstance(term, Span):
        return replace(term, first=change(term.first), last=change(term.last))
    return Calc(term.name, tuple(_each(arg, change) for arg in term.args)) if isinstance(term, Calc) else term
