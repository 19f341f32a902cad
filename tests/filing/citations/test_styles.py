import pytest

from formula_rate.filing.citations.check import Citations
from formula_rate.filing.citations.form import Printout
from formula_rate.workbook.formulas.wiring import Wiring
from tests.filing.citations.layouts import LAYOUTS
from tests.filing.citations.mutants import mutants
from tests.filing.citations.templates import STYLES, Template, calculated


@pytest.fixture(scope="module", params=STYLES)
def style(request):
    return STYLES[request.param]


@pytest.fixture(scope="module")
def clean(style, tmp_path_factory):
    path = Template(style).save(tmp_path_factory.mktemp("style") / "template.xlsx")
    return Citations(Printout(calculated(path).wiring))


def test_every_citation_of_a_clean_template_is_confirmed(clean):
    assert clean.having("differ") == []
    assert len(clean.having("unread")) <= 0.04 * len(clean.verdicts)
    book = clean.form.book
    assert len(clean.uncited(book.formulas)) <= 0.25 * len(book.formulas)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_layout_makes_no_difference(layout, clean, style, tmp_path):
    template = Template(style)
    template.tabs = LAYOUTS[layout](template.tabs)
    assert Citations(Printout(calculated(template.save(tmp_path / "t.xlsx")).wiring)).counts == clean.counts


def test_a_slip_is_found_at_its_own_cell_and_nowhere_else(clean):
    book = clean.form.book
    cells = [ref for ref in clean.verdicts if book.formula(ref)]
    missed, false, tried = [], [], 0
    for kind, ref, mutant in mutants(book, cells, every=len(cells) // 3):
        found = [verdict.ref for verdict in Citations(Printout(Wiring(mutant))).having("differ")]
        tried += 1
        missed += [] if ref in found else [(kind, str(ref), mutant.formula(ref))]
        false += [(str(other), str(ref), mutant.formula(ref)) for other in found if other != ref]
    assert false == []
    assert len(missed) <= 0.15 * tried, missed
