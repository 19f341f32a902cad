import pytest

from formula_rate.workbook.citations.check import Citations
from formula_rate.workbook.formulas.wiring import Wiring
from tests.workbook.citations.mutants import mutants
from tests.workbook.citations.templates import STYLES, Template, calculated


@pytest.fixture(scope="module", params=STYLES)
def clean(request, tmp_path_factory):
    path = Template(STYLES[request.param]).save(tmp_path_factory.mktemp("style") / "template.xlsx")
    return Citations(calculated(path).wiring)


def test_every_citation_of_a_clean_template_is_confirmed(clean):
    assert [(str(v.ref), v.outcome, v.why) for v in clean.verdicts.values() if v.outcome != "agree"] == []
    book = clean.form.book
    assert len(clean.uncited(book.formulas)) <= 0.2 * len(book.formulas)


def test_a_slip_is_found_at_its_own_cell_and_nowhere_else(clean):
    book = clean.form.book
    cells = [ref for ref in clean.verdicts if book.formula(ref)]
    missed, false, tried = [], [], 0
    for kind, ref, mutant in mutants(book, cells, every=7):
        found = [verdict.ref for verdict in Citations(Wiring(mutant)).having("differ")]
        tried += 1
        missed += [] if ref in found else [(kind, str(ref), mutant.formula(ref))]
        false += [(str(other), str(ref), mutant.formula(ref)) for other in found if other != ref]
    assert false == []
    assert len(missed) <= 0.15 * tried, missed
