import importlib
import pkgutil
import re
from dataclasses import field, replace

import pytest

import formula_rate
from formula_rate._lazy import _Regex, record, regex


@record
class Point:
    x: int
    note: str = field(default="", compare=False)


@record
class Other:
    x: int


def test_a_record_compares_and_hashes_by_its_type_and_fields():
    assert Point(1, "a") == Point(1, "b") == replace(Point(2), x=1)
    assert Point(1) not in (Point(2), Other(1), 1)
    assert len({Point(1), Point(1, "b"), Point(2)}) == 2
    assert repr(Point(1)) == "Point(x=1, note='')"


def test_a_regex_is_compiled_when_it_is_used():
    broken = regex("(")
    with pytest.raises(re.error):
        broken.search("")
    assert regex("a+", re.IGNORECASE).findall("bAa a") == ["Aa", "a"]


def test_every_regex_of_the_product_compiles():
    names = [m.name for m in pkgutil.walk_packages(formula_rate.__path__, "formula_rate.")]
    modules = [importlib.import_module(name) for name in names if not name.endswith(("__main__", "_worker"))]
    found = [value for module in modules for value in vars(module).values() if isinstance(value, _Regex)]
    assert len(found) > 100
    assert all(each.groups >= 0 for each in found)
