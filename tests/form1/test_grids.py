"""The table of Form 1's cells, held to Form 1's own arithmetic in ten real filings."""

import re
import zipfile

import pytest

from formula_rate.form1.grids import Address, address_of, schedules
from formula_rate.form1.read import read_form1
from tests.form1.test_real_filings import BY_WORDS as FILERS

# As the blank form captions its totals: page, columns, and each total with its lines. A "(Less)" line is deducted.
TOTALS = [
    (110, "cd", "4=2-3 6=4-5 13=7-12 14=6,13 32=18-31 67=34-66 84=69-83 85=14-16,32,67,84"),
    (112, "cd", "16=2-15 24=18-23 35=26-34 54=37-53 65=56-64 66=16,24,35,54,65"),
    (114, "cdghij", "25=4-24"),
    (117, "cd", "41=31-40 50=43-49 59=52-58 70=62-69"),
    (200, "bcdh", "8=3-7 13=8-12 22=18-21 26=24-25 30=28-29 33=22,26,30-32"),
    (207, "bcdefg", "5=2-4 16=8-15 25=18-24 35=27-34 45=37-44.1 46=16,25,35,45 58=48-57 75=60-74 84=77-83 96=86-95"),
    (207, "bcdefg", "99=96-98 100=5,46,58,75,84,99 104=100-103"),
    (219, "bc", "29=20-28"),
    (227, "bc", "12=5-11"),
    (273, "bk", "8=3-5 17=8,15,16 17=19-21"),
    (275, "bcdk", "5=2-4 9=11-13"),
    (277, "bcdk", "19=9,17,18 19=21-23"),
    (300, "bcde", "10=2-9 12=10-11 14=12-13"),
    (300, "bc", "27=14,26"),
    (320, "bc", "13=4-12 20=15-19 21=13,20 33=24-32 40=35-39 50=44-49 58=53-57 67=62-66 73=69-72 79=76-78"),
    (321, "bc", "80=21,41,59,74,79 99=83-98 111=101-110 112=99,111 123=115-122 144=134-143 155=146-154 156=144,155"),
    (323, "bc", "164=159-163 171=167-170 178=174-177 194=181-193 197=194,196 198=80,112,131,156,164,171,178,197"),
    (336, "bcdef", "12=1-11"),
    (354, "b", "11=3-10 18=13-17 20=3,13 21=4,14 23=6,16 24=7 25=8 26=9 27=10,17 28=20-27 62=52-61 65=28,62,64"),
    (355, "bcd", "71=68-70 76=73-75 96=65,71,76,95"),
    (400, "ef", "4=1-3 8=5-7 12=9-11 16=13-15 17=4,8,12,16"),
    (401, "b", "9=3-8 28=22-27.1 41=29-40"),
]
# Figures that two pages share, and rows that add across.
SHARED = """
200.13b=110.4c 200.14b=110.5c 200.33c=200.14c 219.29c=200.18c 219.19b=219.29b 227.12c=110.48c 227.16c=111.54c
234.18c=111.82c 234.18b=111.82d 273.17k=113.62c 275.9k=113.63c 274.9b=113.63d 277.19k=113.64c 276.19b=113.64d
300.27b=115.2g 323.198b=115.4g+115.5g 336.12b=115.6g 301.10d=401.22b 332.17h=321.96b 335.46b=323.192b 232.44f=111.72c
278.41f=113.60c 214.47d=200.10c 330.35n=300.22b 336.7f=336.7b+336.7c+336.7d+336.7e 354.28d=354.28b+354.28c
207.58g=206.58b+206.58c-207.58d+207.58e+207.58f 114.14c=115.14g+115.14i+116.14k
"""


def sums():
    for page, columns, totals in TOTALS:
        schedule = schedules()[page]
        for total, parts in (each.split("=") for each in totals.split()):
            spans = [[float(end) for end in part.split("-")] for part in parts.split(",")]
            lines = [line for line in schedule.lines if any(span[0] <= float(line) <= span[-1] for span in spans)]
            for column in columns:
                signs = {n: -1 if box.less else 1 for n in lines if (box := schedule.lines[n].get(column))}
                yield f"{page}.{total}{column}", [(s, Address(schedule.page, n, column)) for n, s in signs.items()]
    for total, parts in (each.split("=") for each in SHARED.split()):
        yield total, [(int(f"{sign}1"), address_of(name)) for sign, name in re.findall(r"(-?)(\d[\w.]+)", parts)]


@pytest.fixture(scope="module")
def filings(shared, tmp_path_factory):
    with zipfile.ZipFile(shared / "real" / "more-form1-filings.zip") as archive:
        archive.extractall(folder := tmp_path_factory.mktemp("filings"))
    paths = [*folder.iterdir(), *(shared / "real").glob("*.xbrl")]
    return {filer: read_form1(next(path for path in paths if path.name.startswith(filer))) for filer in FILERS}


def test_totals_equal_their_rows(filings):
    right, wrong = 0, []
    for filer, form1 in filings.items():
        for name, parts in sums():
            total = form1.reported(address_of(name)).value
            values = [(sign, form1.reported(address)) for sign, address in parts]
            if not total or any(each.doubt for _, each in values) or not any(each.value for _, each in values):
                continue
            if abs(total - sum(sign * (each.value or 0) for sign, each in values)) <= len(parts) + 2:
                right += 1
            else:
                wrong.append((filer, name))
    assert right > 1800
    # Idaho's lines by tax do not make its total. In the others, two pages of the filing differ.
    assert wrong == [
        ("Idaho", "277.19k"),
        ("New_Hampshire", "330.35n"),
        ("NextEra", "330.35n"),
        ("The_Empire", "332.17h"),
        ("narragansett", "219.29c"),
    ]


def test_a_schedule_is_one_under_each_of_its_pages():
    assert address_of("204.58g") == address_of("206.58g") == address_of("207.58g")
    assert address_of("111.3c") != address_of("112.3c")
