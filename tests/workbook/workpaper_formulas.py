"""Seeded workpaper-style formulas over untidy ledgers. It uses none of the product's code.

In a pattern, each @word stands for one of WORDS, drawn once; @word2 is another draw. What follows " => " says the
same for LibreOffice 7, which lacks the function. A pattern that starts with "{" is entered as an array formula.
"""

import datetime
import random
import re
from typing import NamedTuple

import xlsxwriter

FIRST, LAST = 2, 21  # the ledger's rows
ON_A_SHEET = 125
HABITS = [
    "tidy",
    "blanks",
    "text numbers",
    "mixed keys",
    "filtered",
    "hidden",
    "errors",
    "tidy",
    "everything",
    "idle filter",
]


def choices(text):
    return [choice.strip() for line in text.strip().splitlines() for choice in line.split(" | ")]


WORDS = {
    name: choices(text)
    for name, text in {
        "accounts": "A2:A21 | $A$2:$A$21 | Accounts",
        "amounts": "B2:B21 | $B$2:$B$21 | Amounts",
        "classes": "C2:C21",
        "dates": "D2:D21",
        "shares": "E2:E21",
        "steps": "F2:F21 | F2:F12",  # rising, perhaps with blanks
        "row": " | ".join(map(str, range(FIRST, LAST + 1))),
        "few": "1 | 2 | 3 | 5",
        "places": "0 | 2 | 2 | 4 | -3",
        "account": '456 | 457 | 565 | 561.1 | 999 | "456" | "457" | J2 | J3 | A@row',
        "class": '"Trans" | "trans" | "Dist" | "General" | "Other" | J4 | C@row',
        "amount": "B@row | B@row | B@row | 1250.5 | -300 | J5",
        "number": "@amount | E@row | @amount*E@row | @amount/@few | SUM(@amounts) | @few",
        "date": "D@row | J6 | DATE(2023,@few,15) | DATE(2023,12,31)",
        "sign": "> | >= | < | <= | <> | =",
        "text": 'C@row | A@row | "Account "&A@row | J4 | " a  b " | C@row&"-"&A@row',
        "test": """@accounts,@account | @accounts,@account | @classes,@class | @accounts,"@sign"&@account
            @accounts,"@sign457" | @accounts,"45*" | @classes,"Tr*" | @classes,"*s*" | @classes,"?ist"
            @classes,"<>"&@class | @classes,"<>" | @classes,"" | @classes,"=" | @classes,"<>T*" | @classes,">E"
            @amounts,"@sign1,000" | @amounts,"@sign0" | @amounts,"@sign$2,500.00" | @amounts,"@sign"&@amount
            @shares,"@sign50%" | @shares,"@sign0.25" | @shares,1 | @accounts,J9 | @amounts,J7 | @dates,"@sign"&@date
            @dates,"@sign6/30/2023" | @dates,@date
            @amounts,"> 1000" | @accounts,"=456" | @classes,"=Trans" | @classes,"Trans " | @classes,"*"
            @classes,"?*" | @classes,TRUE | @accounts,"561.*" | @amounts,"@sign-100" | @amounts,"@sign1E3"
            @classes,"<>"&J9 | @amounts,"@sign"&J9 | @amounts,"n/a" | @amounts,"-" | @amounts,1000 | @shares,"25%"
            @dates,"@sign"&"2023-06-30" | @accounts,"0456" | @classes,"T.*" | @accounts,"<>45?" | @shares,0""",
        "mask": """(@accounts=@account) | (@classes=@class) | (@classes<>@class) | (@amounts@sign1000)
            (LEFT(@accounts,2)="45") | (LEFT(@classes,1)="T") | (MONTH(@dates)@sign6) | (YEAR(@dates)=2023)
            (@dates@sign@date) | ISNUMBER(SEARCH("s",@classes)) | ISNUMBER(MATCH(@accounts,{456,457},0))
            (MOD(ROW(@amounts),2)=0) | (TRIM(@classes)=@class) | ISNUMBER(@amounts) | (@accounts&""="456")
            (LEN(@classes)>4) | ((@accounts=456)+(@accounts=565)) | NOT(ISBLANK(@classes)) | EXACT(@classes,@class)
            (RIGHT(@accounts,1)="6") | (MID(@accounts,2,1)="5") | (COUNTIF(J2:J3,@accounts)>0)
            (@classes>"E") | (@accounts@sign457) | (@amounts="") | (@classes=J9) | (@shares=0)
            (TEXT(@dates,"yyyy")="2023") | ISTEXT(@accounts) | (--LEFT(@accounts,3)=456) | ISERROR(@amounts)""",
        "lookup": """VLOOKUP(@account,A2:E21,2,FALSE) | VLOOKUP(@account,A:E,@few,0) | VLOOKUP(@class,C2:E21,3,0)
            INDEX(@amounts,MATCH(@account,@accounts,0)) | INDEX(@amounts,MATCH(@class,@classes,0))""",
        "step": "@amount | 0 | 1000 | 2500 | 99999 | F@row | -1",
        "code": "9 | 9 | 9 | 109 | 109 | 1 | 2 | 3 | 4 | 5 | 101 | 102 | 103 | 104 | 105",
        "option": "0 | 1 | 2 | 3 | 4 | 5 | 6 | 7",
        "any": "SUMIF(@test,@amounts) | @lookup | SUMPRODUCT(@mask*@amounts) | SUBTOTAL(9,@amounts) | @number",
    }.items()
}
FAMILIES = {
    name: choices(text)
    for name, text in {
        "SUMIF, COUNTIF and their kin": """SUMIF(@test,@amounts) | SUMIF(@test,@amounts) | SUMIF(@test)
            COUNTIF(@test) | SUMIF(@test,B2) | SUMIFS(@amounts,@test) | SUMIFS(@amounts,@test,@test2)
            COUNTIFS(@test,@test2) | AVERAGEIF(@test,@amounts) | AVERAGEIFS(@amounts,@test,@test2)
            MAXIFS(@amounts,@test) | MINIFS(@amounts,@test) | SUMIF(A:A,@account,B:B)
            SUMIFS(B:B,C:C,@class,A:A,@account) | COUNTIF(C:C,@class)
            COUNTIF(A2:C21,@account) | SUMIF(A2:B21,@account,B2:C21) | SUMIF(B24:E24,"@sign"&2022,B25:E25)""",
        "Lists and ranges as criteria": """SUM(SUMIF(@accounts,{456,457},@amounts))
            SUM(COUNTIF(@classes,{"Trans","Dist"})) | SUMPRODUCT(SUMIF(@accounts,J2:J3,@amounts))
            SUM(SUMIFS(@amounts,@accounts,{456;565},@test))
            SUM(SUMIFS(@amounts,@accounts,{456,457},@classes,{"Trans";"Dist"}))
            {SUM(SUMIF(@accounts,J2:J3,@amounts)) | SUMPRODUCT(SUMIF(@accounts,{456,457},@amounts)*{1,-1})
            SUM({1,2,3}*@amount) | INDEX({10,20;30,40},2,1) | SUMPRODUCT(COUNTIF(@accounts,J2:J3))
            SUM(SUMIF(@classes,{"T*","D*"},@amounts))""",
        "SUMPRODUCT and array formulas": """SUMPRODUCT(@mask*@amounts) | SUMPRODUCT(--@mask,@amounts)
            SUMPRODUCT(@mask*@mask2*@amounts) | SUMPRODUCT(@amounts,@shares) | SUMPRODUCT(--@mask)
            SUMPRODUCT(@mask,@amounts) | SUMPRODUCT(@mask*1,@amounts,@shares)
            SUMPRODUCT(@amounts,@shares)/SUM(@amounts) | SUMPRODUCT(ABS(@amounts))
            SUMPRODUCT(ROUND(@amounts*@shares,2)) | SUMPRODUCT(@mask*F2:G21) | SUMPRODUCT(@amounts,E2:E20)
            SUMPRODUCT((@accounts={456,457})*@amounts) | SUMPRODUCT(IF(@mask,@amounts,0)) | {SUM(IF(@mask,@amounts))
            {SUM(IF(@mask,@amounts*@shares,0)) | {MAX(IF(@mask,@amounts)) | {MIN(IF(@mask,@amounts))
            {SUM(@mask*@amounts) | {AVERAGE(IF(@mask,@amounts)) | {SUM(IFERROR(@amounts*1,0))
            {SUM(TRANSPOSE(G2:G5)*B25:E25) | {INDEX(@amounts,MATCH(1,@mask*@mask2,0)) | {COUNT(IF(@mask,@amounts))
            SUM(@amounts*@shares)""",
        "Look-ups, INDEX and MATCH": """@lookup | @lookup | @lookup | VLOOKUP(@step,F2:G21,2)
            VLOOKUP(@step,F1:G21,2,TRUE) | VLOOKUP(@account,A2:B21,2) | VLOOKUP("Tr*",C2:E21,3,FALSE)
            VLOOKUP(@account&"",A2:B21,2,0) | MATCH(@step,@steps) | MATCH(@step,@steps,1)
            MATCH(@step,{5000,1000,0},-1) | MATCH(@account,@accounts,0) | LOOKUP(@step,F2:F21,G2:G21)
            LOOKUP(@step,F2:G21) | LOOKUP(@step,{0,1000,5000},{1,2,3}) | LOOKUP(2,1/@mask,@amounts)
            LOOKUP(9.9E+307,@amounts) | HLOOKUP(2020+@few,B24:E26,2,FALSE) | HLOOKUP(2020.5+@few,B24:E26,3)
            INDEX(A2:E21,@row,@few) | INDEX(B25:E25,@few)
            INDEX(A2:E21,MATCH(@account,@accounts,0),MATCH("Amount",A1:E1,0)) | SUM(INDEX(A2:E21,0,2))
            SUM(B2:INDEX(@amounts,@few)) | INDEX(@amounts,MATCH(1,INDEX(@mask*@mask2,0),0))
            CHOOSE(@few,@amount,@number,7)
            XLOOKUP(@account,@accounts,@amounts) => INDEX(@amounts,MATCH(@account,@accounts,0))
            XLOOKUP(@class,@classes,G2:G21,-1) => IFNA(INDEX(G2:G21,MATCH(@class,@classes,0)),-1)
            XLOOKUP(@step,F2:F21,G2:G21,,-1) => LOOKUP(@step,F2:F21,G2:G21)
            XMATCH(@account,@accounts) => MATCH(@account,@accounts,0)
            MATCH(@class,@classes) | VLOOKUP(@class,{"Dist",1;"General",2;"Trans",3},2) | VLOOKUP(J9,F2:G21,2)
            VLOOKUP(@account,A2:C21,3,0)&"x" | VLOOKUP(@date,D2:E21,2,0) | MATCH("*s",@classes,0)
            MATCH("zzz",@classes) | VLOOKUP(@account,A2:B21,2,) | INDEX(@amounts,@few+0.7)
            MATCH(MAX(@amounts),@amounts,0)""",
        "OFFSET and INDIRECT": """SUM(OFFSET(B1,1,0,@row,1)) | OFFSET(A1,@row,1) | SUM(B2:OFFSET(B22,-1,0))
            SUM(OFFSET(@amounts,0,3)) | SUM(OFFSET(B2,0,0,COUNT(@amounts)))
            OFFSET(B1,MATCH(@account,@accounts,0),0) | AVERAGE(OFFSET(B25,0,0,1,@few)) | SUM(OFFSET(B21,0,0,-@few))
            OFFSET(B2,-@few,0) | NPV(0.07,OFFSET(G2,0,0,@row)) | INDIRECT("B"&@row) | SUM(INDIRECT("B2:B"&@row))
            INDIRECT("'"&J8&"'!B@row") | SUMIF(INDIRECT("A2:A21"),@account,INDIRECT("B2:B21"))
            INDIRECT(ADDRESS(@row,2)) | INDIRECT("R@rowC2",FALSE) | SUM(INDIRECT("Amounts")) | INDIRECT("Gone!B2")
            ROWS(@amounts)*COLUMNS(A1:E1)+ROW(B@row)-COLUMN(E1) | ADDRESS(@row,@few,4)
            SUM('Ledger 1:Ledger 2'!B@row) => SUM('Ledger 1'!B@row,'Ledger 2'!B@row)""",
        "SUBTOTAL and AGGREGATE": """SUBTOTAL(@code,@amounts) | SUBTOTAL(@code,@amounts) | SUBTOTAL(@code,B2:B22)
            SUBTOTAL(@code,H2:H21) | SUBTOTAL(9,B2:B10,G2:G21) | SUBTOTAL(103,@classes) | SUBTOTAL(6,E2:E5)
            AGGREGATE(9,@option,@amounts) | AGGREGATE(@few,@option,@amounts) | AGGREGATE(9,@option,H2:H21)
            AGGREGATE(14,@option,@amounts,@few) | AGGREGATE(15,6,@amounts/@mask,1) | AGGREGATE(12,@option,@amounts)
            AGGREGATE(4,@option,B2:B22) | SUMPRODUCT(SUBTOTAL(109,OFFSET(B2,ROW(@amounts)-2,0)),@shares)""",
        "IFERROR and other tests": """IFERROR(@any,0) | IFNA(@lookup,0) | IF(ISERROR(@lookup),0,@lookup)
            IF(ISNA(@lookup),"",@lookup) | IFERROR(@amount/E@row,0) | IF(ISERR(@any),1,2)
            IF(@amount@sign@amount2,@number,-1) | IF(A@row=@account,1,0) | IF(AND(@amount>0,C@row=@class),@amount,0)
            IF(OR(A@row=456,NOT(E@row)),1) | IF(B@row="",NA(),B@row)
            IF(ISBLANK(B@row),0,1)+ISTEXT(A@row)+ISNONTEXT(C@row)+ISNUMBER(B@row) | N(@amount)
            IF(E@row,TRUE(),FALSE()) | IFS(@amount<0,1,@amount<1000,2,TRUE,3) | SWITCH(A@row,456,1,457,2,0)
            (C@row@sign@class)*1 | (A@row@sign@account)*1
            LET(_xlpm.x,@any,_xlpm.y,@few,_xlpm.x*_xlpm.y+_xlpm.x) => (@any)*@few+(@any)
            IFERROR(B@row,5)="" | AND(E2:E4) | OR(C2:C5,E@row) | IF(C@row,1,2) | IF(B@row,,1) | B@row+C@row2""",
        "Dynamic arrays and LAMBDA": """{SUM(FILTER(G2:G21,@mask,0)) => SUM(IF(@mask,G2:G21,0))
            ROWS(UNIQUE(G2:G21)) => ROUND(SUMPRODUCT(1/COUNTIF(G2:G21,G2:G21)),0)
            INDEX(SORT(G2:G21),@few) => SMALL(G2:G21,@few) | SUM(SEQUENCE(@few,1,2,3)) => @few*(3*@few+1)/2
            INDEX(SORTBY(H2:H21,G2:G21,-1),1) => INDEX(H2:H21,MATCH(MAX(G2:G21),G2:G21,0))
            SUM(TAKE(DROP(@amounts,2),@few)) => SUM(OFFSET(B4,0,0,@few))
            SUM(CHOOSEROWS(CHOOSECOLS(A2:G21,-1),@few)) => INDEX(G2:G21,@few)
            INDEX(TOCOL(HSTACK(G2:G21,H2:H21)),2*@few) => INDEX(H2:H21,@few)
            INDEX(TOROW(VSTACK(G2:G21,H2:H21)),20+@few) => INDEX(H2:H21,@few)
            SUM(MAP(G2:G21,LAMBDA(_xlpm.x,_xlpm.x*@few))) => SUM(G2:G21)*@few
            SUM(BYROW(B25:E26,_xleta.MAX),BYCOL(G2:G21,_xleta.MIN)) => MAX(B25:E25)+MAX(B26:E26)+MIN(G2:G21)
            REDUCE(1,SCAN(0,G2:G3,_xleta.SUM),_xleta.PRODUCT) => G2*(G2+G3)""",
        "Text": """LEFT(@text,@few) | RIGHT(@text,@few) | MID(@text,@few,@few2) | LEN(@text) | TRIM(@text)
            UPPER(@text)&LOWER(@text2) | VALUE(LEFT(A@row,3)) | VALUE(@amount) | A@row*1 | --MID(A@row,2,2)
            FIND("s",@text) | SEARCH("T",@text,@few) | SUBSTITUTE(@text,"s","") | CONCATENATE(@text," ",@amount)
            CONCAT(A2:A4,@text) | EXACT(@text,@class) | @number&"" | TEXT(@amount,"#,##0")
            TEXT(@amount,"$#,##0.00") | TEXT(E@row,"0.0%") | TEXT(A@row,"00000") | "1,250"+"5%"+"$3"
            TEXT(@date,"mmm-yy") | TEXT(@date,"mmmm d, yyyy") | TEXT(@date,"mm/dd/yyyy") | VALUE("(1,200)")
            LEFT(@date,2) | LEN(@amount) | RIGHT(@amount,2) | TEXT(@text,"0") | VALUE(C@row) | MID(@text,0,1)""",
        "Dates": """YEAR(@date)*100+MONTH(@date) | DAY(@date) | EOMONTH(@date,@few) | EOMONTH(@date,-@few)
            EDATE(@date,@row) | DATE(YEAR(@date),MONTH(@date)+@row,0) | @date-@date2 | DAYS(@date,@date2)
            DAY(EOMONTH(@date,0))/365*@amount | "7/1/2023"-@date | YEARFRAC(@date,@date2) | WEEKDAY(@date)
            DAYS360(@date,@date2) | NETWORKDAYS(@date,@date2) | DATEDIF(DATE(2020,1,31),@date,"m")
            DATEVALUE("2023-07-01")""",
        "Sums, rounding and finance": """SUM(@amounts) | SUM(@amount,@amount2,E2:E9) | SUM(B:B) | AVERAGE(@amounts)
            MAX(@amounts,0) | MIN(@amounts) | MEDIAN(@amounts) | PRODUCT(E2:E4,@amount) | COUNT(@accounts)
            COUNTA(@classes) | COUNTBLANK(@amounts) | LARGE(@amounts,@few) | SMALL(@amounts,@row)
            ROUND(@any,@places) | ROUND(@number,@places) | ROUNDUP(@number,@places) | ROUNDDOWN(@number,@places)
            TRUNC(@number) | INT(@number) | MOD(@number,@few) | MROUND(@number,5) | CEILING(@number,100)
            FLOOR(@number,0.05) | ABS(@number)*SIGN(@number2) | SQRT(@number) | LN(@number)+EXP(E@row)
            POWER(1+E@row,@few) | -@amount^2 | @amount*5%-@amount2/@few | @any+@any2 | @amounts*2
            PMT(0.07/12,360,@amount) | PV(E@row,@row,@amount) | FV(0.05,@row,@amount,0,1) | NPV(0.08,@amounts)
            STDEV(G2:G21) | SUMSQ(@shares) | IRR({-100,40,50,60})*@few | IPMT(0.06,@few,20,@amount)
            SLN(@amount,0,@row) | RANK(G@row,G2:G21) | QUOTIENT(@amount,@few)
            MAX(A@row,C@row2) | SUM(A2:C21) | AVERAGE(B@row,B@row2) | COUNT(B@row,"5",C2) | MOD(-@amount,7)""",
    }.items()
}
_WORD = re.compile(rf"@({'|'.join(sorted(WORDS, key=len, reverse=True))})2?")
_NEWER = re.compile(r"\b(AGGREGATE|MAXIFS|MINIFS|IFNA|IFS|SWITCH|CONCAT|DAYS|XLOOKUP|XMATCH|LET)\(")


class Case(NamedTuple):
    family: str
    sheet: str
    row: int  # in column L
    formula: str
    for_libreoffice: str
    is_array: bool


def _expanded(pattern, rng):
    drawn = {}

    def draw(match):
        if match[0] not in drawn:
            drawn[match[0]] = _expanded(rng.choice(WORDS[match[1]]), rng)
        return drawn[match[0]]

    return _WORD.sub(draw, pattern)


def cases(count, seed):
    rng, patterns = random.Random(seed), [(family, p) for family, listed in FAMILIES.items() for p in listed]
    found = []
    for index in range(count):
        if not index % len(patterns):
            rng.shuffle(patterns)  # so that each is drawn as often
        family, pattern = patterns[index % len(patterns)]
        formula, _, twin = _NEWER.sub(r"_xlfn.\1(", _expanded(pattern.removeprefix("{"), rng)).partition(" => ")
        sheets = max(count // ON_A_SHEET, len(HABITS))
        place = f"Ledger {index % sheets + 1}", index // sheets + FIRST
        found.append(Case(family, *place, f"={formula}", f"={twin or formula}", pattern.startswith("{")))
    return found


def write(path, listed, seed, for_libreoffice=False):
    """With no saved values."""
    rng = random.Random(seed)
    with xlsxwriter.Workbook(path) as book:
        dated = book.add_format({"num_format": "mm/dd/yyyy"})
        for index, name in enumerate(dict.fromkeys(case.sheet for case in listed)):
            _ledger(book.add_worksheet(name), HABITS[index % len(HABITS)], dated, rng)
            book.define_name(f"'{name}'!Accounts", f"='{name}'!$A${FIRST}:$A${LAST}")
            book.define_name(f"'{name}'!Amounts", f"='{name}'!$B${FIRST}:$B${LAST}")
        for case in listed:
            sheet = book.get_worksheet_by_name(case.sheet)
            formula = case.for_libreoffice if for_libreoffice else case.formula
            if case.is_array:
                sheet.write_array_formula(f"L{case.row}:L{case.row}", formula, None, "")
            else:
                sheet.write_formula(f"L{case.row}", formula, None, "")
    return path


def _ledger(sheet, habit, dated, rng):
    def has(wanted, chance=1.0):
        return habit in (wanted, "everything") and rng.random() < chance

    sheet.write_row("A1", ["Account", "Amount", "Class", "Date", "Share", "From", "Rate", "Grouped"])
    step = 0
    for row in range(FIRST, LAST + 1):
        account = rng.choice([456, 456, 457, 565, 561.1, 454])
        amount = rng.choice(
            [round(rng.uniform(-5e3, 9e4), 2), rng.randrange(5000), 1000, rng.randrange(999) + 0.005, 0]
        )
        kind = rng.choice(["Trans", "Trans", "Dist", "General", "TRANS"])
        if has("mixed keys", 0.4):
            account, kind = (
                rng.choice([str(account), f"{account}-A", f"{account} "]),
                rng.choice([kind, "Trans ", 7, True]),
            )
        if has("text numbers", 0.25):
            amount = rng.choice([str(amount), f"{amount:,.2f}", "n/a", "-"])
        if has("errors", 0.08):
            amount = rng.choice(["=NA()", "=1/0"])
        day = datetime.date(2022, 11, 1) + datetime.timedelta(rng.randrange(500))
        share = rng.choice([0, 0.25, 0.5, 1, round(rng.random(), 4)])
        grouped = f"=SUBTOTAL(9,H{row - 4}:H{row - 1})" if row % 5 == 1 else rng.randrange(900)
        for column, value in enumerate([account, amount, kind, day, share, step, rng.randrange(1, 400) / 4, grouped]):
            if isinstance(value, str) and value.startswith("="):
                sheet.write_formula(row - 1, column, value, None, "")
            elif column < 6 and has("blanks", 0.15):
                sheet.write_formula(row - 1, column, '=""', None, "") if rng.random() < 0.2 else None
            else:
                sheet.write(row - 1, column, value, dated if value is day else None)
        step += rng.choice([250, 500, 1000])
        if (has("filtered") and str(kind).lower() != "trans") or (
            habit in ("hidden", "idle filter") and rng.random() < 0.3
        ):
            sheet.set_row(row - 1, options={"hidden": True})
    if has("filtered") or has("idle filter"):
        sheet.autofilter(f"A1:H{LAST}")
    if has("filtered"):
        sheet.filter_column_list("C", ["Trans"])
    sheet.write_formula("B22", f"=SUBTOTAL(9,B{FIRST}:B{LAST})", None, "")
    sheet.write_column("J2", [456, "457" if has("mixed keys") else 457, "Trans", 2500, 45107, ">1,000", sheet.name])
    for row, values in enumerate([range(2021, 2025), *([rng.randrange(9000) for _ in range(4)] for _ in range(2))], 24):
        sheet.write_row(f"B{row}", values)
