"""How often FA25-3's three visible findings are among the first ten questions, as the other inputs grow noisier."""

import tempfile
from functools import partial
from pathlib import Path

from formula_rate import audit_workbook
from tests.support import CLEAN
from tests.years import FA25_3, PREPAYMENTS, RENTS, TRANSMISSION, drifted, year_after

SEEDS = range(20)


def main() -> None:
    earlier = audit_workbook(CLEAN)
    print("Spread | Prepayments | Plant | Rents | Questions with nothing planted")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "year.xlsx")
        for spread in (0.02, 0.05, 0.10):
            found, unplanted = dict.fromkeys((PREPAYMENTS, TRANSMISSION, RENTS), 0), 0
            for seed in SEEDS:
                drift = partial(drifted, seed=seed, spread=spread)
                planted, plain = (
                    audit_workbook(year_after(earlier, path, changes, drift), prior=CLEAN).to_dict()["questions"]
                    for changes in (FA25_3, {})
                )
                unplanted += len(plain)
                for line in found:
                    found[line] += any(
                        q["line"] == line and q["amount_rr"] > 0 and "FA25-3" in q["precedents"] for q in planted[:10]
                    )
            print(f"{spread:.0%}", *found.values(), f"{unplanted / len(SEEDS):.1f}", sep=" | ")


if __name__ == "__main__":
    main()
