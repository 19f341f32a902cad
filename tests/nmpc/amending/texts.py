"""Short schedules written for these tests, ways to alter a text, and Word files made from it."""

import difflib
import re

import docx
from docx.oxml import OxmlElement
from docx.oxml.ns import qn

from tests.support import LINES, TWICE

SCHEDULE_1 = """\
Attachment 1 | Schedule 1 | Line No.
10 | Return and Associated Income Taxes | (A) | #DIV/0! | Schedule 8, line 64
11 | Transmission-Related Depreciation Expense | (B) | #DIV/0! | Schedule 9, line 6, column 5
12 | Transmission-Related Real Estate Taxes | (C) | #DIV/0! | Schedule 9, line 12, column 5
13 | Transmission-Related Investment Tax Credit | (D) | #DIV/0! | Schedule 9, line 16, column 5 times minus 1
14 | Transmission Operation & Maintenance Expense | (E) | $0 | Schedule 9, line 23, column 5
15 | Transmission Related Administrative & General Expense | (F) | #DIV/0! | Schedule 9, line 38, column 5
16 | Transmission Related Payroll Tax Expense | (G) | $0 | Schedule 9, line 44, column 5
17 | Sub-Total (sum of lines 10 - 16) | #DIV/0!
18
19 | Plus: Billing Adjustments | (H) | $0 | Schedule 10, line 1
20 | Plus: Bad Debt Expenses | (I) | $0 | Schedule 10, line 4
21 | Less: Revenue Credits | (J) | $0 | Schedule 10, line 7
22 | Less: Transmission Rents | (K) | $0 | Schedule 10, line 14
23
24 | Total Historical Transmission Revenue Requirement (sum of lines 17 - 22) | #DIV/0!
"""
SCHEDULE_7 = """\
Line No. | (1) | Total | (2) | Factor | (3) = (1)*(2) | Electric | (4) | Factor | (5) = (3)*(4) | Transmission
2 | Accumulated Deferred Taxes (281-282) | 100.00% | $0 | #DIV/0! (d) | #DIV/0! | FF1 275.2k
3 | Accumulated Deferred Taxes (283) | $0 | 100.00% | $0 | #DIV/0! (d) | #DIV/0! | Workpaper 2, line 5
4 | Accumulated Deferred Taxes (190) | 100.00% | $0 | #DIV/0! (d) | #DIV/0! | FF1 234.8c
5 | Accumulated Deferred Inv. Tax Cr (255) | 100.00% | $0 | #DIV/0! (d) | #DIV/0! | FF1 267.8h
6 | Total (sum of lines 2 - 5) | $0 | #DIV/0!
9 | FAS 109 (Asset Account 182.3) | 100.00% | $0 | #DIV/0! (d) | #DIV/0! | FF1 232 lines 2,4,9,17
10 | FAS 109 (Liability Account 254) | 100.00% | $0 | #DIV/0! (d) | #DIV/0! | FF1 278.1 lines 4&21(f)
11 | Total (line 9 + line 10) | $0 | $0 | #DIV/0!
13 | Transmission Prepayments | FF1 111.57c
14 | Less: Prepaid State and Federal Income Tax | FF1 263 lines 2 & 9 (h)
15 | Total Prepayments | $0 | #DIV/0! (b) | #DIV/0! | #DIV/0! (d) | #DIV/0!
19 | Trans. Specific O&M Materials and Supplies | $0 | FF1 227.8
20 | Construction Materials and Supplies | #DIV/0! (b) | #DIV/0! | #DIV/0! (d) | #DIV/0! | FF1 227.5
21 | Total (line 19 + line 20) | #DIV/0!
26 | Operation & Maintenance Expense | $0 | Schedule 9, line 23
27 | 0.1250 | x 45 / 360
28 | Total (line 26 * line 27) | $0
(a) Schedule 5, line 1 | (b) Schedule 5, line 32 | (c) Schedule 5, line 3 | (d) Schedule 5, line 19
"""
SCHEDULE_10 = """\
Attachment 1 | Schedule 10 | Line No.
1 | Billing Adjustments
4 | Bad Debt Expense | $0 | Workpaper 4, line 4
7 | Revenue Credits | $0 | Workpaper 5, line 11
14 | Transmission Rents | $0 | Workpaper 7
"""
OWN = SCHEDULE_1 + SCHEDULE_7 + SCHEDULE_10


def altered(text, *pairs):
    """Each pair is a pattern, which must be there, and what takes its place."""
    for old, new in pairs:
        text, count = re.subn(old, new, text, flags=re.MULTILINE | re.IGNORECASE)
        assert count, old
    return text


def _run(paragraph, text, wrapper=""):
    run = paragraph.add_run(text)._r
    if wrapper:
        paragraph._p.append(tracked := _tracked(wrapper))
        tracked.append(run)
        for node in run.findall(qn("w:t")) if wrapper == "del" else ():
            node.tag = qn("w:delText")


def _tracked(kind):
    return OxmlElement(f"w:{kind}", {qn("w:id"): "1", qn("w:author"): "Test"})


def as_word(path, text, was=None):
    """Numbered rows in tables, the others as paragraphs. With `was`, each difference is a tracked change."""
    document, table = docx.Document(), None
    rows = [(line[0], line[2:]) for line in difflib.ndiff((was or text).splitlines(), text.splitlines())]
    for mark, row in (each for each in rows if each[0] != "?"):
        wrapper, cells = {"+": "ins", "-": "del", " ": ""}[mark], row.split(" | ")
        if not cells[0][:1].isdigit():
            table = None
            for cell in cells:
                _run(document.add_paragraph(), cell, wrapper)
            continue
        table = document.add_table(0, 12) if table is None else table
        for start in range(0, len(cells), 11):  # what a text file runs on stands in rows of its own, with no number
            added = table.add_row()
            if wrapper:
                added._tr.get_or_add_trPr().append(_tracked(wrapper))
            for cell, content in zip(added.cells[bool(start) :], cells[start : start + 11], strict=False):
                _run(cell.paragraphs[0], content, wrapper)
    document.save(path)
    return path


def by_hand(base=0.0, roe=0.115, real_estate_taxes=None, other=0.0):
    """The illustrative 2013 figures with more investment base, another ROE, or `other` dollars on Schedule 1."""
    base += LINES["S6P1.L28"]
    federal, state = LINES["S8.L32.rate"], LINES["S8.L46.rate"]
    equity = LINES["S8.L18.weighted"] + LINES["S8.L19.ratio"] * roe
    taxable = equity + LINES["S8.L32.afudc"] / base
    federal_tax = taxable * federal / (1 - federal)
    state_tax = (taxable + federal_tax) * state / (1 - state)
    earned = base * (LINES["S8.L17.weighted"] + equity + federal_tax + state_tax)
    taxes = LINES["S1.L12"] if real_estate_taxes is None else real_estate_taxes
    more = earned - LINES["S1.L10"] + taxes - LINES["S1.L12"] + other
    factor = (earned + LINES["S1.L11"] + taxes) / LINES["S6P1.L12"]
    forecast = LINES["S2.L10"] * factor + LINES["S2.L13"] - LINES["S2.L14"]
    true_up = (LINES["S3.L24"] + more) * (TWICE - 1)
    return {"htrr": LINES["S1.L24"] + more, "ftrr": forecast, "atu": true_up}
