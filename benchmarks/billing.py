"""Bills a year of hourly withdrawals for 500 LSE-zone pairs, beside pandas.read_csv on the same file.

Run from the project's root: python -m benchmarks.billing [--runs 5]. Needs Linux or macOS, for peak memory.
"""

import argparse
import datetime
import json
import random
import statistics
import sys
import tempfile
from pathlib import Path
from zoneinfo import ZoneInfo

from benchmarks.measuring import machine, measure

ZONES = ["WEST", "GENESE", "CENTRL", "NORTH", "MHK VL", "CAPITL", "HUD VL", "MILLWD", "DUNWOD", "N.Y.C."]
LSES, HOURS, ANNUAL_RR = 50, 8760, 12_000_000
MOST_RATIO, MOST_MB = 1.2, 1000
READ = "import sys,time,pandas; t=time.perf_counter(); pandas.read_csv(sys.argv[1]); print(time.perf_counter()-t)"


def write_year(path: Path) -> float:
    """Returns the MWh written."""
    draw, kwh = random.Random(4), 0
    pairs = [f"LSE {number:02},{zone}" for number in range(LSES) for zone in ZONES]
    start = datetime.datetime(2023, 1, 1, 5, tzinfo=datetime.UTC)
    with path.open("w", encoding="ascii") as file:
        file.write("time stamp,time zone,lse,zone,mwh\n")
        for hour in range(HOURS):
            moment = (start + datetime.timedelta(hours=hour)).astimezone(ZoneInfo("America/New_York"))
            stamp, figures = f"{moment:%m/%d/%Y %H:%M:%S,%Z}", [draw.randrange(100_000) for _ in pairs]
            file.writelines(f"{stamp},{pair},{n / 1000}\n" for pair, n in zip(pairs, figures, strict=True))
            kwh += sum(figures)
    return kwh / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    runs = parser.parse_args().runs
    with tempfile.TemporaryDirectory() as folder:
        year, shares = Path(folder, "year.csv"), Path(folder, "allocation.csv")
        mwh = write_year(year)
        shares.write_text("zone,percent\n" + "".join(f"{zone},10%\n" for zone in ZONES))
        command = ["-m", "formula_rate", "bill", "segment-b", "--period", "2023-01..2023-12", "--rr", ANNUAL_RR]
        command += ["--tcc-revenue", 0, "--outage-charges", 0, "--allocation", shares, "--withdrawals", year, "--json"]
        reads, bills = zip(*[(measure("-c", READ, year), measure(*command)) for _ in range(runs)], strict=True)
        print(f"{LSES * len(ZONES) * HOURS:,} rows, {year.stat().st_size / 1e6:.0f} MB; medians of {runs} runs in turn")

    lses = [lse for period in json.loads(bills[-1][2])["periods"] for lse in period["lses"]]
    assert sum(round(lse["charge"] * 100) for lse in lses) == ANNUAL_RR * 100
    assert abs(sum(lse["mwh"] for lse in lses) - mwh) < 0.001

    billing, reading = (statistics.median(run[0] for run in side) for side in (bills, reads))
    call, peak = statistics.median(float(run[2]) for run in reads), max(run[1] for run in bills)
    print(machine())
    print(f"formula-rate bill, whole process  {billing:5.2f} s  {peak:4.0f} MB (target: under {MOST_MB})")
    print(f"pandas.read_csv, whole process    {reading:5.2f} s  {max(run[1] for run in reads):4.0f} MB")
    print(f"pandas.read_csv, the call alone   {call:5.2f} s")
    print(f"process to process {billing / reading:.2f} (target: {MOST_RATIO}); process to call {billing / call:.2f}")
    sys.exit(billing / reading > MOST_RATIO or peak >= MOST_MB)


if __name__ == "__main__":
    main()
