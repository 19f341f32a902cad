import re

from tests.support import ROOT


def test_the_reader_names_nothing_of_one_utility_or_market():
    words = re.compile(r"(?i)nmpc|niagara|nyiso|nyca|new.york|lbmp|ptid|subzone|\b(tsc|ntac|tcc)\b|\b14\.\d\.")
    files = (ROOT / "formula_rate" / "tables").rglob("*.py")
    assert [(path.name, found[0]) for path in files if (found := words.search(path.read_text(encoding="utf-8")))] == []
