"""Small formula rates in the styles of other utilities' templates. Every figure and name is illustrative.

A row's cells are separated by "|". In a formula, {7} is the row of line 7, {Tab:7} that of another tab, and {} the
formula's own. A line number may carry a tag, as in 7@b, where the numbering starts again.
"""

import re

import openpyxl

from formula_rate.workbook.engine.recalculate import recalculate
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.wiring import Wiring
from formula_rate.workbook.read.open import open_workbook
from tests.filing.citations.longer_templates import LONGER

# Continuous numbering, bare numbers for lines, one column of figures, and tabs known by their titles.
PJM = {
    "Appendix A": """
        |Formula Rate - Appendix A|Notes|Form 1 page or instruction|2024
        |Allocators
        1|Transmission wages||p354.21.b|5926573
        2|Total wages||p354.28b|71620135
        3|Less A&G wages||p354.27b|32233252
        4|Total||(Line 2-3)|=E{2}-E{3}
        5|Wage allocator||(Line 1 / 4)|=E{1}/E{4}
        6|Plant in service|(Note B)|Attachment 5|3674634835
        7|Accumulated depreciation||p219.29c|1158650973
        8|Accumulated amortization||p200.21c|56047108
        9|Total accumulated depreciation||(Line 7 + 8)|=E{7}+E{8}
        10|Net plant||(Line 6 - Line 9)|=E{6}-E{9}
        |Plant
        11|Transmission plant||(Attach 2, line 4, col. (d))|='2 - Plant'!E{2 - Plant:4}
        12|General plant||Attachment 2, line 3, Col. b+c|='2 - Plant'!C{2 - Plant:3}+'2 - Plant'!D{2 - Plant:3}
        13|Wage allocator||(Line 5)|=+E{5}
        14|General plant for transmission||(Line 12 * Line 13)|=E{12}*E{5}
        15|Less plant held out||(Attach 2, line 6)|=-'2 - Plant'!E{2 - Plant:6}
        16|Total plant||(Sum Lines 11, 14 & 15)|=E{11}+E{14}+E{15}
        17|Net plant allocator||(Line 16 / 10)|=IF(E{10}=0,0,E{16}/E{10})
        |Page 2 of 2
        18|Operation and maintenance||p321.112.b|58714900
        19|Less Account 565|(Note C)|p321.96.b|17382600
        20|Less dues||p353|209100
        21|Net O&M||(Line 18 - 19 - 20)|=E{18}-SUM(E{19}:E{20})
        22|Working cash||Line 21 * 1/8|=ROUND(E{21}/8,0)
        23|Rate base||(Lines 16 + 22)|=E{16}+E{22}
        24|Cost of debt||Company records|0.0215
        25|Cost of equity||Fixed|0.0525
        26|Return||(Sum Lines 24 to 25)|=SUM(E{24}:E{25})
        27|Investment return||(Line 23 * 26)|=E{23}*E{26}
        28|Tax factor||T / (1-T)|=0.26/(1-0.26)
        29|Income taxes||[Line 28 * Line 27 * (1 - (Line 24 / Line 26))]|=E{28}*E{27}*(1-E{24}/E{26})
        30|Investment credit|enter negative|p266.8f|-128400
        31|Credit grossed up||(Line 30 * (1 + 28) * 17)|=E{30}*(1+E{28})*E{17}
        32|Gross revenue requirement||Sum (Lines 21, 27, 29 and 31)|=E{21}+E{27}+E{29}+E{31}
        33|Revenue credits||Attachment 3, line 3|='3 - Credits'!C{3 - Credits:3}
        34|Net revenue requirement||(Line 32 - 33)|=E{32}-E{33}
        35|Peak, MW||PJM data|6114
        36|Yearly rate||(Line 34 / 35)|=E{34}/E{35}
        37|Monthly rate||(Line 36 / 12)|=E{36}/12
        |Notes
        B|Includes the plant on line 11, as it stood at the end of the year.
        C|Amounts on line 19 are recovered elsewhere.
    """,
    "2 - Plant": """
        |Attachment 2 - Plant
        |(a)|(b)|(c)|(d)
        Line|Item|Opening|Additions|Closing
        ||||(b) + (c)
        1|Lines|410000000|22000000|=C{}+D{}
        2|Stations|367430000|24900000|=C{}+D{}
        3|General|455242000|20000000|=SUM(C{}:D{})
        4|Transmission (line 1 + line 2)|=C{1}+C{2}|=D{1}+D{2}|=C{}+D{}
        5|Share of additions||=D{4}/C{4}
        6|Held out|||1250000
    """,
    "3 - Credits": """
        |Attachment 3 - Revenue Credits
        1|Rents|742600
        2|Wheeling|5265500
        3|Total (Sum Lines 1-2)|=SUM(C{1}:C{2})
    """,
}

# "ln", lettered worksheets, an allocator's name before its value, and citations that formulas build.
SPP = {
    "TCOS": """
        Line||||||Page 1 of 2
        |(1)|(2)|(3)|(4)||(5)
        No.||Source|Total|Allocator||Transmission
        1|REVENUE REQUIREMENT|="(ln "&A{15}&")"||||=G{15}
        2|REVENUE CREDITS|(Note A) (Worksheet E)|95300|DA|1|=D{}*F{}
        3|NET REVENUE REQUIREMENT|="(ln "&A{1}&" less ln "&A{2}&")"||||=G{1}-G{2}
        4|Annual rate|( (ln 1 - ln 12)/((ln 9) x 100) )||||=(G{1}-G{12})/G{9}/100
        5|Monthly rate|(ln 4 / 12)||||=G{4}/12
        Line||||||Page 2 of 2
        |(1)|(2)|(3)|(4)||(5)
        No.||Source|Total|Allocator||Transmission
        ||||||(Col 3 times Col 4)
        6|Transmission plant|(Worksheet A ln 1.E)|='WS A'!E{WS A:1}|TP|=G{17}|=D{}*F{}
        7|General plant|(Worksheet A, ln 2.(e))|='WS A'!E{WS A:2}|W/S|0.081|=D{}*F{}
        8|Less: reserve (enter negative)|(Worksheet A ln 3.E)|=-'WS A'!E{WS A:3}|TP|=F{6}|=D{}*F{}
        9|NET PLANT|(ln 6 + ln 7 - ln 8)|=SUM(D{6}:D{8})|NP=|=G{}/D{}|=SUM(G{6}:G{8})
        10|Transmission O&M|321.112.b|2871490|TP|=G{17}|=D{}*F{}
        11|Depreciation|336.7.f|693140|TP|=G{17}|=D{}*F{}
        12|Leases|Company records|61500|DA|1|=D{}*F{}
        13|TOTAL EXPENSES|(sum lns 10 to 12)|=SUM(D{10}:D{12})|||=SUM(G{10}:G{12})
        14|RETURN||=D{9}*G{18}|NA||=G{9}*G{18}
        |[Net plant (ln 9) * Rate of return (ln 18)]
        15|TOTAL REVENUE REQUIREMENT|(sum lns 13, 14)|=D{13}+D{14}|||=G{13}+G{14}
        |SUPPORT|||||Amount
        16|Plant in rates|Company records||||29100000
        17|Plant share|(ln 16 / ln 6, col. 3)|||TP=|=G{16}/D{6}
        18|Rate of return|Note D||||0.0791
    """,
    "WS A": """
        |Worksheet A - Rate base
        |(A)|(C)|(D)|(E)
        Line|Item|This year|Last year|Average
        ||||((C) + (D)) / 2
        1|Transmission|31400000|29800000|=AVERAGE(C{}:D{})
        2|General|2400000|2310000|=(C{}+D{})/2
        3|Accumulated depreciation|11200000|10640000|=(C{}+D{})/2
    """,
}

# Tabs cited by their names, "L 5" and "C1", sources to the left of the figures, and rules in footnotes.
CAISO = {
    "1-BaseTRR": """
        |Schedule 1
        Line|Item|Notes|Source|Value
        1|Transmission plant||6-Plant, Line 5, Col 3|='6-Plant'!E{6-Plant:5}
        2|Depreciation reserve||Negative of 6-Plant, L 7, C3|=-'6-Plant'!E{6-Plant:7}
        3|Materials||FF1 227.8c|9265300
        4|Rate base||L1 + L2 + L3|=SUM(E{1}:E{3})
        5|Cost of capital||Settlement|0.0742
        6|Return||Line 4 * Line 5|=E{4}*E{5}
        7|Expenses||FF1 page 321, line 112|41332300
        8|Franchise fees|Note 1||=(E{6}+E{7})*0.009
        9|Credits||Company records|3100400
        10|Base transmission revenue requirement||Line 6 + Line 7 +|=E{6}+E{7}+E{8}-E{9}
        |||Line 8 - Line 9
        11|Half year||50% of Line 10|=E{10}/2
        12|Low voltage share|||=E{10}-E{11}
        |Notes:
        |1) (Line 6 + Line 7) x 0.9%
        |2) Line 12 = Line 10 less Line 11
    """,
    "6-Plant": """
        |Schedule 6
        ||Col 1|Col 2|Col 3
        ||||Sum C1 - C2
        Line|Month|350|352|Total
        1|March|81000000|412000000|=SUM(C{}:D{})
        2|June|82500000|418000000|=SUM(C{}:D{})
        3|September|82900000|431000000|=SUM(C{}:D{})
        4|December|84100000|440000000|=SUM(C{}:D{})
        5|Average of Lines 1 to 4|=AVERAGE(C{1}:C{4})|=AVERAGE(D{1}:D{4})|=AVERAGE(E{1}:E{4})
        6|Change (Line 4 - Line 1)|=C{4}-C{1}|=D{4}-D{1}|=E{4}-E{1}
        7|Reserve|12000000|133000000|=SUM(C{}:D{})
    """,
}

# Numbering that starts again on each page, page numbers at the foot, and line numbers on both sides.
ISO_NE = {
    "Summary": """
        |Worksheet 1
        Line|Item|Amount|Reference|Line
        1|Investment base|=C{4@b}|Page 2; Line 4|1
        2|Cost of capital|0.1012|Order|2
        3|Return and taxes|=C{1}*C{2}|Line 1 x Line 2|3
        4|Expenses|=Expenses!E{Expenses:4}|W/S 4, Line 4(C)|4
        5|Support revenues|-412000|Company records|5
        6|Total revenue requirement|=C{3}+C{4}+C{5}|Line 3 plus line 4 less line 5|6
        |Page 1 of 2
        Line|Item|Amount|Reference|Line
        1@b|Plant|912400000|FF1 page 207, line 58|1
        2@b|Less depreciation|211900000|FF1 page 219, line 25|2
        3@b|Working cash|=Expenses!E{Expenses:1}*45/360|Worksheet 4, line 1, column (C) * 45 / 360|3
        4@b|Investment base|=C{1@b}-C{2@b}+C{3@b}|Sum Lines 1 thru 3|4
        |Page 2 of 2
    """,
    "Expenses": """
        |Worksheet 4
        ||(A)|(B)|(C) = (A) x (B)
        Line|Item|Total|Factor|Pool
        1|Operation|22100000|0.83|=C{}*D{}
        2|Administration|9400000|0.12|=C{}*D{}
        3|Property tax|14050000|0.41|=ROUND(C{}*D{},0)
        4|Total (Lines 1-3)|=SUM(C{1}:C{3})|=E{}/C{}|=SUM(E{1}:E{3})
    """,
}
STYLES = {"PJM": PJM, "SPP": SPP, "CAISO": CAISO, "ISO-NE": ISO_NE, **LONGER}


class Template:
    def __init__(self, tabs):
        self.tabs = {name: [row.strip().split("|") for row in text.strip().splitlines()] for name, text in tabs.items()}

    def row(self, tab, line):
        return next(index for index, cells in enumerate(self.tabs[tab], 1) if cells[0].partition("~")[0] == line)

    def cell(self, place):
        """ "Tab:7:E" as 'Tab'!E9."""
        tab, line, column = place.split(":")
        return f"'{tab}'!{column}{self.row(tab, line)}"

    def _value(self, tab, index, text):
        def row(match):
            other, _, line = match[1].rpartition(":")
            return str(self.row(other or tab, line) if line else index)

        text = str(text).rpartition("~")[2]  # "7~(7)" is line 7, printed as (7)
        text = re.sub(r"\{(.*?)\}", row, text) if str(text).startswith("=") else re.sub(r"@\w$", "", str(text))
        return float(text) if re.fullmatch(r"-?[\d.]+", text) else re.sub("^'", " ", text) or None

    def save(self, path, changes=()):
        """`changes` maps places such as "Tab:7:E" to other contents."""
        book = openpyxl.Workbook()
        book.remove(book.active)
        for tab, rows in self.tabs.items():
            sheet = book.create_sheet(tab)
            for index, cells in enumerate(rows, 1):
                sheet.append([self._value(tab, index, text) for text in cells])
        for place, text in dict(changes).items():
            tab, line, column = place.split(":")
            book[tab][f"{column}{self.row(tab, line)}"] = self._value(tab, self.row(tab, line), text)
        book.save(path)
        return path


def calculated(path):
    engine = Engine(Wiring(open_workbook(path)))
    recalculate(engine)
    return engine
