"""How much of the rate is taken as filed, given a real Form 1, a prior filing and a load summary.

python -m benchmarks.evidence FORM1.xbrl
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

from formula_rate import audit_workbook, calculate
from tests.support import INPUTS, known

CARRIED = {"S4.L1.a": "htrr", "S4.L1.b": "ftrr", "S4.L1.c": "atu", "S4.L1.e": "ccc", "S4.L1.f": "bu"}
LOADS = {f"S12.L{line}": f"Subzone {number}" for line, number in enumerate((1, 2, 3, 4, 29, 31), 1)}
LOADS |= {"S12.L9": "Watertown", "S12.L10": "Disputed Station Service", "S12.L11": "Other non-retail transactions"}


def table(path, rows):
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def measure(form1, folder, share):
    """What Form 1 does not settle is the sample's figure, times `share` if it is an amount."""
    subprocess.run(
        [sys.executable, "-m", "formula_rate", "import-form1", form1, "-o", folder / "form.csv"],
        check=True,
        capture_output=True,
    )
    rows = csv.DictReader((folder / "form.csv").read_text(encoding="utf-8-sig").splitlines())
    values = {line: round(value * share) if abs(value) > 3000 else value for line, value in known(INPUTS).items()}
    values |= {"S8.L32.rate": 0.21} | {row["line"]: row["value"] for row in rows if row["value"]}
    year = int(values["update_year"])
    last = calculate(table(folder / "last.csv", [("line", "value"), *(values | {"update_year": year - 1}).items()]))
    last.export(folder / "last.xlsx")
    values |= {line: last[name] for line, name in CARRIED.items()}
    calculate(table(folder / "inputs.csv", [("line", "value"), *values.items()])).export(folder / "filing.xlsx")
    months = [f"{year - 2}-12", *(f"{year - 1}-{month:02}" for month in range(1, 12))]
    load = [("MWh", *months), *((name, *[float(values[line]) / 12] * 12) for line, name in LOADS.items())]
    support = table(folder / "load.csv", load)
    return audit_workbook(folder / "filing.xlsx", form1=form1, prior=folder / "last.xlsx", support=support)


if __name__ == "__main__":
    for share in (1, 0.2):
        with tempfile.TemporaryDirectory() as scratch:
            audit = measure(sys.argv[1], Path(scratch), share)
        largest = ", ".join(f"{each.line} {each.share:.1%}" for each in audit._outcome.evidence.as_filed[:8])
        print(f"Unsettled lines at {share:.0%} of the sample's: {audit.evidence['as_filed']:.1%} as filed ({largest})")
