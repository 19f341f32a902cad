from pathlib import Path

import pytest


@pytest.fixture
def samples():
    return Path(__file__).parents[3] / "samples"


@pytest.fixture
def table(tmp_path):
    """Writes a table from its rows, and returns its path."""

    def write(name, *rows, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes("".join(f"{row}\n" for row in rows).encode(encoding))
        return path

    return write


@pytest.fixture
def bill(cli, table):
    """Bills $1,000 a month, all to WEST, unless an option says otherwise. None leaves an option out."""

    def run(charge="wny-fc", *more, **options):
        usual = {"period": "2013-11", "rr": 12000, "tcc_revenue": 0, "outage_charges": 0}
        if "allocation" not in options and charge != "propel":
            usual["allocation"] = table("west.csv", "zone,percent", "WEST,100%")
        given = {name: value for name, value in (usual | options).items() if value is not None}
        return cli("bill", charge, *more, "--json", *(f"--{n.replace('_', '-')}={v}" for n, v in given.items()))

    return run


@pytest.fixture
def charges(bill):
    """Each LSE's charge in the first Billing Period."""

    def run(*arguments, **options):
        result = bill(*arguments, **options)
        assert result.status == 0, result.err
        return {lse["lse"]: lse["charge"] for lse in result.json["periods"][0]["lses"]}

    return run


@pytest.fixture
def refused():
    def check(result, *phrases):
        assert (result.status, result.out) == (2, "")
        for phrase in phrases:
            assert phrase in result.err

    return check
