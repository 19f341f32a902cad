"""The layouts are the yardstick for the audit, so they are checked against figures calculated elsewhere."""

import csv
import random
from pathlib import Path

import formualizer
import openpyxl
import pytest
from openpyxl.utils import coordinate_to_tuple

from tests.layouts import (
    MUTATION_KINDS,
    SIGN_GROUPS,
    Style,
    can_change_result,
    lay_out,
    mutations,
    random_style,
    rewrites,
)
from tests.layouts.sample import PATH
from tests.layouts.style import CHOICES

with (Path(__file__).parents[1] / "cases" / "2013-lines.csv").open(encoding="utf-8") as file:
    LINES = {row["line"]: float(row["value"]) for row in csv.DictReader(file)}
SEEDS = range(25, 39)  # a short run that takes in every choice


def in_tariff_signs(layout):
    return {address: value * layout.signs[address] for address, value in layout.values().items()}


def contents(path, **options):
    book = openpyxl.load_workbook(path, **options)
    cells = ((sheet.title, cell) for sheet in book for row in sheet.iter_rows() for cell in row)
    return {(tab, cell.coordinate): (cell.value, cell.data_type) for tab, cell in cells if cell.value is not None}


def test_the_default_style_is_the_sample(tmp_path):
    assert contents(lay_out(Style()).save(tmp_path / "same.xlsx")) == contents(PATH)


def test_the_seeds_cover_every_choice():
    styles = [random_style(seed) for seed in SEEDS]
    for option, choices in CHOICES.items():
        assert {getattr(style, option) for style in styles} == set(choices), option
    assert {group for style in styles for group in style.signs} == set(SIGN_GROUPS)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_style_gives_every_line(seed):
    assert in_tariff_signs(lay_out(random_style(seed))) == pytest.approx(LINES, rel=1e-10)


@pytest.mark.parametrize("group", SIGN_GROUPS)
def test_each_sign_group_stands_alone(group):
    layout = lay_out(Style(signs=(group,)))
    assert -1 in layout.signs.values()
    assert in_tariff_signs(layout) == pytest.approx(LINES, rel=1e-10)


def test_inputs_are_in_the_tariffs_sign():
    inputs = {"S6P2.L24.1": -6e8, "S10.L7": 5e7, "S8.L19.cap": 1e9}
    expected = lay_out(Style(), inputs).values()
    assert {address: expected[address] for address in inputs} == inputs
    other = lay_out(Style(signs=tuple(SIGN_GROUPS), linked_inputs="both"), inputs)
    assert in_tariff_signs(other) == pytest.approx(expected, rel=1e-10)


def test_saved_files_hold_the_values_or_the_formulas_for_them(tmp_path):
    layout = lay_out(Style(names="both", tabs="shared", linked_inputs="both", line_numbers="formula"))
    values = pytest.approx(layout.values(), rel=1e-10)
    saved = contents(layout.save(tmp_path / "saved.xlsx"), data_only=True)
    assert {address: saved[cell][0] for address, cell in layout.cells.items()} == values
    pasted = contents(layout.save(tmp_path / "pasted.xlsx", formulas=False))
    assert {address: pasted[cell][0] for address, cell in layout.cells.items()} == values

    bare = layout.save(tmp_path / "bare.xlsx", saved_values=False)
    assert layout.cells["S4.L2.g"] not in contents(bare, data_only=True)
    book = formualizer.Workbook.from_bytes(bare.read_bytes())
    book.evaluate_all()
    assert {a: book.get_value(tab, *coordinate_to_tuple(cell)) for a, (tab, cell) in layout.cells.items()} == values


def test_calculated_and_reaching():
    layout = lay_out(Style(linked_inputs="both"))
    assert {"S4.L2.g", "S9.L12.4", "S3.L37.9"} <= set(layout.reaching) < set(layout.calculated)
    assert not {"S4.L3.g", "S7.L6.3", "S3.L57.8"} & set(layout.reaching)
    assert not {"S9.L12.1", "S5.L3", "S7.L27.5"} & set(layout.calculated)


@pytest.mark.parametrize("seed", [2])
def test_rewrites_keep_every_value(seed):
    layout, rng = lay_out(random_style(seed)), random.Random(seed)
    by_kind = {}
    for address in layout.calculated:
        for kind, formula in rewrites(layout, address, rng):
            by_kind.setdefault(kind, {})[address] = formula
    assert len(by_kind) >= 20
    # Two copies could be pointed at each other, and SUBTOTALs skip each other, so these go one at a time.
    alone = [
        {address: by_kind[kind][address]}
        for kind in ("sibling-copy", "index", "subtotal")
        for address in rng.sample(list(by_kind[kind]), 3)
    ]
    together = [changes for kind, changes in by_kind.items() if kind not in ("sibling-copy", "index", "subtotal")]
    for changes in alone + together:
        assert layout.changed(changes).values() == pytest.approx(layout.values(), rel=1e-10), changes


def test_each_kind_of_mutation_changes_the_result():
    layout = lay_out(Style())
    found = dict(mutations(layout, "S9.L33.1", random.Random(0)))
    assert tuple(found) == MUTATION_KINDS
    for content in found.values():
        assert can_change_result(layout, layout.changed({"S9.L33.1": content}), "S9.L33.1"), content


@pytest.mark.parametrize(
    ("address", "content", "expected"),
    [
        ("S8.L19.ratio", 0.5, True),  # right today, wrong under the cap
        ("S9.L2.4", 0.13, True),  # a stated factor typed in
        ("S3.L38.7", "=1+D44*L45/365", False),  # July's rate is August's
        ("S3.L38.7", "=1+D49*L45/365", True),  # October's is not
        ("S1.L17", "=D23+SUM(D17:D22)", False),
        ("S4.L3.g", 1, False),  # feeds nothing
    ],
)
def test_can_change_result(address, content, expected):
    layout = lay_out(Style())
    assert can_change_result(layout, layout.changed({address: content}), address) is expected
