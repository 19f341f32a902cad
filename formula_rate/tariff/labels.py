"""Which line a label means. A label that fits several is never guessed at."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from formula_rate._errors import InputError

_MOST_OFFERED = 8
_SPELT_OUT = {
    r"\ba ?& ?g\b": "administrative and general",
    r"\bo ?& ?m\b": "operation and maintenance",
    r"\br ?& ?d\b": "research and development",
    r"\broe\b": "return on equity",
    r"\baccum\b": "accumulated",
    "&": " and ",
}
_ASIDES = re.compile(r"\([^()]*\)|^\W*(?:less|plus|memo)\b")


@dataclass(frozen=True)
class LabelledLine:
    address: str
    title: str  # its place and its label, which tell it from every other line
    labels: Sequence[str]  # as they are printed
    other_labels: Sequence[str]  # those that filers give it
    is_input: bool  # it has no formula, or a workpaper gives it
    is_main: bool  # it is on neither a workpaper nor an optional schedule


def _as_printed(text: str) -> str:
    """Without case or punctuation."""
    text = text.lower()
    for short, full in _SPELT_OUT.items():
        text = re.sub(short, full, text)
    return " ".join(re.findall(r"\w+(?:\.\d+)?", text))


def _gist(text: str) -> str:
    """Also without "Less", what is in brackets, or plurals."""
    return re.sub(r"(?<=x)es\b|(?<=\w\w)s\b", "", _as_printed(_ASIDES.sub(" ", text.lower())))


class Labels:
    def __init__(self, lines: Iterable[LabelledLine], common_names: Iterable[tuple[str, str]]) -> None:
        """`common_names` pairs a name with an address. A name may have several."""
        self._lines = {line.address: line for line in lines}
        self._printed: dict[str, list[LabelledLine]] = defaultdict(list)
        self._by_gist: dict[str, list[LabelledLine]] = defaultdict(list)
        self._common: dict[str, list[LabelledLine]] = defaultdict(list)
        for line in self._lines.values():
            for key in set(map(_as_printed, (line.title, *line.labels))) - {""}:
                self._printed[key].append(line)
            for key in set(map(_gist, (*line.labels, *line.other_labels))) - {""}:
                self._by_gist[key].append(line)
        for name, address in common_names:
            self._common[_gist(name)].append(self._lines[address])

    def inputs_labelled(self, text: str) -> list[str]:
        """The main schedules' inputs that are printed with this very label."""
        return [line.address for line in _main_inputs(self._printed.get(_as_printed(text), []))]

    def fitting(self, text: str) -> list[str]:
        printed, alike = self._printed.get(_as_printed(text), []), self._by_gist.get(_gist(text), [])
        if inputs := _main_inputs(printed):
            found = inputs
        elif common := self._common.get(_gist(text)):
            found = common
        elif printed:
            # "Less: Rents" is a calculated line, and may be meant for the input that it deducts.
            found = [*printed, *_main_inputs(alike)]
        else:
            found = _main_inputs(alike) or alike
        return list(dict.fromkeys(line.address for line in found))

    def only(self, text: str, addresses: Sequence[str]) -> str:
        """The one line that `text` fits. If there are more, the user is asked."""
        if len(addresses) > 1:
            raise InputError(f"{text!r} fits several lines. Which do you mean? Write {self.offered(addresses)}.")
        return addresses[0]

    def near(self, text: str) -> list[str]:
        """Lines whose labels hold every word of `text`, or else look like it. Inputs come first."""
        gist, known = _gist(text), self._by_gist | self._common
        words = set(gist.split())
        keys = [key for key in known if words and words <= set(key.split())]
        keys = keys or difflib.get_close_matches(gist, known, n=3, cutoff=0.8)
        found = [line for key in keys for line in known[key]]
        return list(dict.fromkeys(line.address for line in _main_inputs(found) or found))

    def offered(self, addresses: Sequence[str]) -> str:
        """Each in words that can be typed back."""
        titles = [f'"{self._lines[address].title}"' for address in addresses[:_MOST_OFFERED]]
        if more := len(addresses) - len(titles):
            titles.append(f"the place of one of {more:,} more")
        return " or ".join(titles)


def _main_inputs(lines: Iterable[LabelledLine]) -> list[LabelledLine]:
    return [line for line in lines if line.is_input and line.is_main]
