"""The manual's commands and examples run as written."""

import re
import shlex
import shutil

import pytest

from formula_rate.cli.manual import checks_page
from tests.support import ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.replace("\\\n", " ").splitlines())
    parts = (p.strip().replace("python -m formula_rate", "formula-rate") for line in lines for p in line.split("&&"))
    return [shlex.split(part, comments=True)[1:] for part in parts if re.match(r"formula-rate (?!serve)", part)]


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p) or blocks(p, "python")], ids=lambda page: page.name)
def test_the_page_runs(page, cli, tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    for args in commands(page):
        run = cli(*args)
        finds_errors = args[0] == "audit" and ("three-faults" in args[1] or "--edition" in args or "--form1" in args)
        assert run.status == finds_errors, (args, run.err or run.out)
    for block in blocks(page, "python"):
        exec(block, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_table_of_checks_is_the_rules():
    assert (ROOT / "docs" / "checks.md").read_text(encoding="utf-8") == checks_page()
