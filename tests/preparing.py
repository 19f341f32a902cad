"""The illustrative 2014 filing, and small files for the tests of preparing one."""

from tests.support import CLEAN, SAMPLES

FOLDER = SAMPLES / "preparing"
FORM1, BOOKS, PAPERS = FOLDER / "form1-2013.csv", FOLDER / "2014-books.csv", FOLDER / "2014-workpapers.csv"
CORRECTED, BILLED, STATEMENTS = (FOLDER / f"{n}.csv" for n in ("2013-corrected", "2013-billed", "2014-statements"))


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def inputs_2014(cli, folder):
    """The form, and the files that hold what would be typed into it."""
    form = folder / "inputs-2014.xlsx"
    assert cli("start", 2014, "--prior", CLEAN, "--form1", FORM1, "-o", form).status == 0
    return [form, BOOKS, PAPERS]


def correction_2013(cli, folder):
    path = folder / "correction.xlsx"
    assert cli("correct", CLEAN, "--corrected", CORRECTED, "--billed", BILLED, "-o", path).status == 0
    return path


def lines(cli, *args):
    run = cli("calc", *args, "--json")
    assert run.status == 0, run.err
    return run.json["lines"]


def refusal(cli, *args):
    run = cli(*args)
    assert run.status == 2, run.out
    return run.err
