from formula_rate.nmpc import catalogue

RATE = """
[[schedule]]
key = "S1"
title = "A rate of two lines"

[[line]]
address = "S1.L1"
label = "Plant"
input = "positive"
source = "The books"

[[line]]
address = "S1.L2"
label = "Revenue requirement"
name = "rr"
formula = "L1 * 0.125"
"""


def test_a_rate_of_two_lines_is_calculated(cli, tmp_path, monkeypatch):
    (tmp_path / "small").mkdir()
    (tmp_path / "small" / "schedule-01.toml").write_text(RATE)
    (tmp_path / "inputs.csv").write_text("line,value\nupdate_year,2025\nS1.L1,8000000\n")
    monkeypatch.setattr(catalogue, "_FOLDER", tmp_path)
    monkeypatch.setitem(catalogue.catalogue(), "small", {"description": "Illustrative.", "partial": False})
    run = cli("calc", tmp_path / "inputs.csv", "--edition", "small")
    assert (run.status, run.err) == (0, "") and "$1,000,000" in run.out
    assert cli("calc", tmp_path / "inputs.csv", "--edition", "small", "--json").json["summary"] == {"rr": 1_000_000}
