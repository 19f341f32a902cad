"""Each calculated line that reaches the rate, broken in turn."""

import random

import pytest

from formula_rate import audit_workbook
from tests.layouts import Style, lay_out, mutations, random_style, rewrites
from tests.support import LINES

LAYOUTS = [lay_out(style) for style in (Style(), random_style(1), random_style(2))]
REACHING = LAYOUTS[0].reaching


@pytest.mark.parametrize("address", REACHING)
def test_a_broken_line_is_one_error_there_with_the_right_impact(address, tmp_path):
    rng = random.Random(address)
    index = REACHING.index(address) % len(LAYOUTS)
    layout = LAYOUTS[index]
    # Where a filer reverses a deduction's sign, a lost sign can start at either of two cells.
    options = [
        content
        for kind, content in mutations(layout, address, rng)
        if kind != "typed" and (kind != "sign" or not index)
    ]
    rng.shuffle(options)
    today = pytest.approx(layout.values()[address], rel=1e-9)
    broken = next(b for content in options if (b := layout.changed({address: content})).values()[address] != today)

    errors = [f for f in audit_workbook(broken.save(tmp_path / "case.xlsx")).findings if f.severity == "error"]
    assert [(f.line, f.cell) for f in errors] == [
        (address, "'{}'!{}".format(layout.cells[address][0].replace("'", "''"), layout.cells[address][1]))
    ]
    assert errors[0].impact_rr == pytest.approx(broken.values()["S4.L2.d"] - LINES["S4.L2.d"], rel=1e-9, abs=0.01)
    assert errors[0].impact_rate == pytest.approx(broken.values()["S4.L2.g"] - LINES["S4.L2.g"], rel=1e-9, abs=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_equivalent_formulas_raise_nothing(seed, tmp_path):
    rng = random.Random(seed)
    layout = LAYOUTS[seed % len(LAYOUTS)]
    for address in rng.sample(layout.calculated, 25):
        if options := [formula for kind, formula in rewrites(layout, address, rng) if kind != "subtotal"]:
            layout = layout.changed({address: rng.choice(options)})
    findings = audit_workbook(layout.save(tmp_path / "case.xlsx")).findings
    # Some layouts number a workpaper's lines from 1, whatever line the schedule cites.
    assert [finding for finding in findings if finding.cause != "citation out of date"] == []


def test_many_errors_still_add_up(tmp_path):
    layout = LAYOUTS[0]
    addresses = random.Random(0).sample([a for a in REACHING if LINES[a]], 20)
    broken = layout.changed({address: f"=({layout.formula(address)[1:]})*1.03" for address in addresses})
    result = audit_workbook(broken.save(tmp_path / "case.xlsx"))
    assert sorted(finding.line for finding in result.findings) == sorted(addresses)
    assert sum(finding.impact_rr for finding in result.findings) == pytest.approx(
        broken.values()["S4.L2.d"] - LINES["S4.L2.d"], abs=0.01
    )
