"""Longer illustrative templates, written as in templates.py, with the quirks that filed ones have."""

# ruff: noqa: E501

# Pages whose numbering starts again, with attachments cited by line and lettered column.
TRANSCO = {
    "Attachment H-1A": """
        |Attachment H-1A|||||Page 1 of 4
        |(1)|(2)|(3)||(4)|(5)
        Line||Source||||Allocated
        No.||||||Amount
        1|GROSS REVENUE REQUIREMENT, without incentives|(page 3, line 24)||||=G{24@c}
        |REVENUE CREDITS|(Note A)|Total|Allocator
        2|Account No. 454|(page 4, line 17)|=G{17@d}|TP|=$G${5@d}|=D{}*F{}
        3|Accounts 456.0 and 456.1|Attachment 5, line 6, col e|='5-Credits'!F{5-Credits:6}|TP|=$G${5@d}|=D{}*F{}
        4|Discounted service||0|TP|=$G${5@d}|=D{}*F{}
        5|TOTAL REVENUE CREDITS|(Sum of Lines 2 through 4)|=SUM(D{2}:D{4})|||=SUM(G{2}:G{4})
        6|Prior Period Adjustments|Attachment 11|51200|DA|1|=D{}*F{}
        7|True-up with Interest|Attachment 3, line 4, Col. G+H|='3-True-up'!H{3-True-up:4}+'3-True-up'!I{3-True-up:4}|DA|1|=D{}*F{}
        8|Facility Credits under Section 30.9||0|DA|1|=D{}*F{}
        9|NET ANNUAL TRANSMISSION REVENUE REQUIREMENT|( Line 1 less line 5 plus lines 6,7, and 8)||||=G{1}-G{5}+G{6}+G{7}+G{8}
        |Attachment H-1A|||||Page 2 of 4
        |(1)|(2)|(3)||(4)|(5)
        ||||||Transmission
        Line||Source|Company Total|Allocator||(Col 3 times Col 4)
        No.|RATE BASE: (Note R)
        1@b|Production|205.46.g for end of year, records for other months|0|NA|0|=D{}*F{}
        2@b|Transmission|Attachment 4, Line 4, Col. (b)|='4- Rate Base'!C{4- Rate Base:4}|TP|=G{5@d}|=D{}*F{}
        3@b|General & Intangible|(Attach 4, line 4, col c)|='4- Rate Base'!D{4- Rate Base:4}|W/S|=G{10@d}|=D{}*F{}
        4@b|TOTAL GROSS PLANT|(Sum of Lines 1 through 3)|=SUM(D{1@b}:D{3@b})|GP=|=IF(G{}>0,G{}/D{},0)|=SUM(G{1@b}:G{3@b})
        5@b|ACCUMULATED DEPRECIATION
        6@b|Transmission|Attachment 4, Line 4, Col. (e)|='4- Rate Base'!F{4- Rate Base:4}|TP|=F{2@b}|=D{}*F{}
        7@b|General & Intangible|Attachment 4, Line 4, Col. (f)|='4- Rate Base'!G{4- Rate Base:4}|W/S|=F{3@b}|=D{}*F{}
        8@b|TOTAL ACCUM. DEPRECIATION (sum lines 6-7)||=D{6@b}+D{7@b}|||=G{6@b}+G{7@b}
        9@b|Transmission|(line 2 - line 6)|=D{2@b}-D{6@b}|||=G{2@b}-G{6@b}
        10@b|General & Intangible|(Line 3 minus Line 7)|=D{3@b}-D{7@b}|||=G{3@b}-G{7@b}
        11@b|TOTAL NET PLANT|(Sum of Lines 9 through 10)|=SUM(D{9@b}:D{10@b})|NP=|=G{}/D{}|=SUM(G{9@b}:G{10@b})
        12@b|Account No. 282 (enter negative)|Attachment 4, Line 8, Col. (b) (Note D)|=-'4- Rate Base'!C{4- Rate Base:8}|NP|=F{11@b}|=D{}*F{}
        13@b|Account No. 190|Attach 4, Line 8, Col. (c) (Notes D and X)|='4- Rate Base'!D{4- Rate Base:8}|NP|=F{11@b}|=D{}*F{}
        13a@b|CWIP|Attachment 4, Line 4, Col. (d)|='4- Rate Base'!E{4- Rate Base:4}|DA|1|=D{}*F{}
        14@b|TOTAL ADJUSTMENTS|(Sum of Lines 12 - 13a)|=SUM(D{12@b}:D{13a@b})|||=SUM(G{12@b}:G{13a@b})
        15@b|Cash Working Capital|1/8*(Page 3, Line 7 minus Page 3, Line 6)|=(D{7@c}-D{6@c})/8|||=(G{7@c}-G{6@c})/8
        16@b|Prepayments (Account 165)|111.57.c|210400|GP|=F{4@b}|=D{}*F{}
        17@b|TOTAL WORKING CAPITAL|(Sum of Lines 15 & 16)|=D{15@b}+D{16@b}|||=G{15@b}+G{16@b}
        18@b|RATE BASE|(Sum of Lines 11, 14 & 17)|=D{11@b}+D{14@b}+D{17@b}|||=G{11@b}+G{14@b}+G{17@b}
        |Attachment H-1A|||||Page 3 of 4
        |(1)|(2)|(3)||(4)|(5)
        Line||||||Transmission
        No.||Source|Company Total|Allocator||(Col 3 times Col 4)
        1@c|Transmission|321.112.b|4120000|TP|=G{5@d}|=D{}*F{}
        2@c|Less Account 566|321.97.b|310000|TP|=G{5@d}|=D{}*F{}
        3@c|A&G|323.197.b|2750000|W/S|=G{10@d}|=D{}*F{}
        4@c|Less FERC Annual Fees|351.h|0|W/S|=G{10@d}|=D{}*F{}
        5@c|Plus rate case costs|(Note E)|48000|TP|=G{5@d}|=D{}*F{}
        6@c|Amortization of Regulatory Asset|Account 566|150000|DA|1|=D{}*F{}
        7@c|TOTAL O&M|(Sum of Lines 1, 3, 5, 6 less Lines 2, 4)|=D{1@c}+D{3@c}+D{5@c}+D{6@c}-D{2@c}-D{4@c}|||=G{1@c}+G{3@c}+G{5@c}+G{6@c}-G{2@c}-G{4@c}
        8@c|Depreciation|336.7.b&d|3900000|TP|=G{5@d}|=D{}*F{}
        9@c|Property tax|263.i|1260000|GP|=F{4@b}|=D{}*F{}
        13@c|T=1 - {[(1 - SIT) * (1 - FIT)] / (1 - SIT * FIT * p)}||0.2751
        14@c|CIT=(T/1-T) * (1-(WCLTD/R)) =||=D{13@c}/(1-D{13@c})*(1-G{13@d}/G{15@d})
        15@c|where WCLTD=(page 4, line 13) and R= (page 4, line 15)
        16@c|1 / (1 - T) = (from line 13)||=1/(1-D{13@c})
        17@c|Amortized Investment Tax Credit|266.8f (enter negative)|-21000
        18@c|Income Tax Calculation = line 14 * line 22||=D{14@c}*D{22@c}|NA||=D{14@c}*G{22@c}
        19@c|ITC adjustment (line 16 * line 17)||=D{16@c}*D{17@c}|NP|=F{11@b}|=D{}*F{}
        20@c|Total Income Taxes|(line 18 plus line 19)|=D{18@c}+D{19@c}|||=G{18@c}+G{19@c}
        21@c|RETURN
        22@c|Rate Base times Return|(Page 2, Line 18 times Page 4, Line 15)|=D{18@b}*$G{15@d}|NA||=G{18@b}*$G{15@d}
        24@c|GROSS REVENUE REQUIREMENT|(Sum of Lines 7, 8, 9, 20 & 22)|=D{7@c}+D{8@c}+D{9@c}+D{20@c}+D{22@c}|||=G{7@c}+G{8@c}+G{9@c}+G{20@c}+G{22@c}
        |Attachment H-1A|||||Page 4 of 4
        |(1)|(2)|(3)||(4)|(5)
        Line|TRANSMISSION PLANT INCLUDED IN ISO RATES
        1@d|Total Transmission plant|(Page 2, Line 2, Column 3)||||=D{2@b}
        2@d|Less plant excluded from ISO rates|(Note H)||||6100000
        3@d|Less plant in ancillary services|(Note I)||||0
        4@d|Transmission plant included in ISO rates|(Line 1 minus Lines 2 & 3)||||=G{1@d}-G{2@d}-G{3@d}
        5@d|Percentage included|(Line 4 divided by Line 1) [If line 1 equals zero, enter 1]|||TP=|=IF(G{1@d}=0,1,G{4@d}/G{1@d})
        6@d|WAGES & SALARY ALLOCATOR (W&S)|Form 1 Reference|$|TP|Allocation
        7@d|Production|354.20.b|410000|0|=D{}*E{}
        8@d|Transmission|354.21.b|1380000|=G{5@d}|=D{}*E{}
        9@d|Other|354.24,25,26.b|220000|0|=D{}*E{}|W&S Allocator
        10@d|Total|(Sum of Lines 7 through 9)|=SUM(D{7@d}:D{9@d})||=SUM(F{7@d}:F{9@d})|=F{}/D{}|WS
        12@d|RETURN (R)||$|%|Cost|Weighted
        13@d|Long Term Debt|Attachment 5, line 10|='5-Credits'!C{5-Credits:10}|=D{}/D{15@d}|0.044|=E{}*F{}|'=WCLTD
        14@d|Common Stock|Attachment 5, line 11|='5-Credits'!C{5-Credits:11}|=D{}/D{15@d}|0.104|=E{}*F{}
        15@d|Total|(Sum of Lines 13 through 14)|=D{13@d}+D{14@d}|||=G{13@d}+G{14@d}|'=R
        17@d|ACCOUNT 454|Attachment 5, line 2, col. (e)||||='5-Credits'!F{5-Credits:2}
        |Note
        A|The credits on page 1, lines 2-4 are only those for facilities in rates.
        D|Balances in Accounts 190 and 282 are adjusted for contra accounts.
        E|Page 3, line 5 - expenses that are directly related to transmission service.
        H|Removes plant that is determined to be state-jurisdictional from line 1.
    """,
    "3-True-up": """
        |Attachment 3
        |A|B|C|D|E|F|G|H
        Line|Project|Projected|Share|Revenue received|Actual|Under/(Over)|Adjusted|Interest
        |||(B / Total B)|||E - D|F + Note 1|Col. G x line 6
        2|North|8100000|=C{}/C{4}|8230000|8420000|=F{}-E{}|=G{}|=H{}*$C${6}
        3|South|5200000|=C{}/C{4}|5240000|5190000|=F{}-E{}|=G{}|=H{}*$C${6}
        4|Total (sum of lines 2 & 3)|=SUM(C{2}:C{3})|=SUM(D{2}:D{3})|=SUM(E{2}:E{3})|=SUM(F{2}:F{3})|=SUM(G{2}:G{3})|=SUM(H{2}:H{3})|=SUM(I{2}:I{3})
        5|Monthly interest rate|0.0042
        6|Interest for two years (line 5 x 24 months)|=C{5}*24
    """,
    "4- Rate Base": """
        |Attachment 4
        ||Gross Plant In Service||CWIP|Accumulated Depreciation
        Line No|Month|Transmission|General & Intangible|CWIP in Rate Base|Transmission|General & Intangible
        |(a)|(b)|(c)|(d)|(e)|(f)
        |Attachment H-1A, Page 2, Line No:|2|3|13a|6|7
        1|December Prior Year|151000000|4100000|9000000|21000000|900000
        2|June|158000000|4200000|7400000|22900000|1000000
        3|December|166000000|4500000|3100000|24800000|1150000
        4|Average of the Balances (lines 1-3)|=SUM(C{1}:C{3})/3|=SUM(D{1}:D{3})/3|=AVERAGE(E{1}:E{3})|=AVERAGE(F{1}:F{3})|=AVERAGE(G{1}:G{3})
        |Adjustments to Rate Base
        Line No|Month|Account No. 282|Account No. 190
        |(a)|(b)|(c)
        6|December Prior Year|11200000|1900000
        7|December|12600000|2050000
        8|Average of lines 6 and 7|=(C{6}+C{7})/2|=(D{6}+D{7})/2
    """,
    "5-Credits": """
        |Attachment 5
        |(a)|(b)|(c)|(d)|(e) = (b) - (c) - (d)
        Line|Account|Total|Distribution|Other|Transmission
        1|Pole rents|410000|380000|0|=C{}-D{}-E{}
        2|Total Account 454 (line 1)|=C{1}|=D{1}|=E{1}|=F{1}|To Attachment H-1A, page 4, line 17
        4|Point to point|920000|0|41000|=C{}-D{}-E{}
        5|Studies|64000|12000|3000|=C{}-D{}-E{}
        6|Total Account 456 (line 4 + line 5)|=C{4}+C{5}|=D{4}+D{5}|=E{4}+E{5}|=C{}-D{}-E{}
        |Capital structure|Amount
        7|Bonds|61000000
        8|Proprietary capital|83000000
        9|Less Account 216.1 (enter negative)|-1400000
        10|Long Term Debt (line 7)|=C{7}|To Attachment H-1A, page 4, line 13
        11|Common Stock (line 8 less line 9)|=C{8}+C{9}|Attachment H-1A, page 4, line 14
    """,
}

# One run of numbers that formulas count, sections with letters, and sources that formulas build.
APPENDIX = {
    "ATT H-3D": """
        ATTACHMENT H-3D
        Formula Rate -- Appendix A||Notes|FERC Form 1 Page # or Instruction|2025
        |Wages & Salary Allocation Factor
        1|Transmission Wages Expense||p354.21.b|3410000
        2|Total Wages Expense||p354.28b|41800000
        3|Less A&G Wages Expense||p354.27b|4120000
        4|Total||="(Line "&A{2}&" - "&A{3}&")"|=E{2}-E{3}
        5|Wages & Salary Allocator||(Line 1 / 4)|=E{1}/E{4}
        6|Electric Plant in Service|(Note B)|p207.104g|3910000000
        7|Common Plant In Service - Electric||(Line 15)|=E{15}
        8|Total Plant In Service||(Sum Lines 6 & 7)|=SUM(E{6}:E{7})
        9|Accumulated Depreciation||p219.29c|1020000000
        10|Net Plant||(Line 8 - 9)|=E{8}-E{9}
        11|Transmission Gross Plant||(Line 19 - Line 18)|=E{19}-E{18}
        12|Gross Plant Allocator||(Line 11 / 8)|=E{11}/E{8}
        13|Transmission Plant In Service|(Note B)|p207.58.g|1510000000
        14|General & Intangible||p205.5.g & p207.99.g|182000000
        15|Common Plant (Electric Only)|(Notes A & B)|p356|97000000
        16|Wage & Salary Allocation Factor||(Line 5)|=E{5}
        17|General & Common Plant Allocated||((Line 14 + Line 15) * Line 16)|=(E{14}+E{15})*E{16}
        18|Plant Held for Future Use|(Note C)|Attachment 5, Line 3|='5 - Cost Support 1'!E{5 - Cost Support 1:3}
        19|TOTAL Plant In Service||(Line 13 + 17 + 18)|=E{13}+E{17}+E{18}
        20|Transmission Accumulated Depreciation||p219.25.c|372000000
        21|TOTAL Net Property, Plant & Equipment||(Line 19 - 20)|=E{19}-E{20}
        22|ADIT net of FASB 106 and 109||Attachment 1, line 7, Col. D|='1 - ADIT'!F{1 - ADIT:7}
        22a|Unamortized credits|Enter Negative|p266.h|-1700000
        23|Operation & Maintenance Expense||(Line 34)|=E{34}
        24|1/8th Rule||x 1/8|=1/8
        25|Total Cash Working Capital||(Line 23 * 24)|=E{23}*E{24}
        26|Outstanding Network Credits|(Note N)|From PJM|0
        27|TOTAL Adjustment to Rate Base||(Line 22 + 22a + 25 - 26)|=SUM(E{22},E{22a},E{25})-E{26}
        28|Rate Base||(Line 21 + 27)|=E{21}+E{27}
        29|Transmission O&M||p321.112.b|24100000
        30|Less Account 565||p321.96.b|0
        31|Total A&G||p323.197.b|81200000
        32|Less EPRI Dues|(Note D)|p352-353|220000
        33|General Expenses Allocated||(Line 31 less Line 32) * Line 5|=(E{31}-E{32})*E{16}
        34|Total Transmission O&M||(Lines 29 - 30 + 33)|=E{29}-E{30}+E{33}
        35|Taxes Other than Income||Attachment 2, line 5|='2 - Other Taxes'!E{2 - Other Taxes:5}
        36|Long Term Interest||p117.62c through 67c|58100000
        37|Preferred Dividends|enter positive|p118.29c|0
        38|Proprietary Capital||p112.16c|1390000000
        39|Less Preferred Stock|enter negative|(Line 43)|=-E{43}
        40|Less Account 216.1|enter negative|p112.12c|-2100000
        41|Common Stock||(Sum Lines 38 to 40)|=SUM(E{38}:E{40})
        42|Total Long Term Debt||p112.18-21c|1360000000
        43|Preferred Stock||p112.3c|12000000
        44|Total Capitalization||(Sum Lines 41 to 43)|=E{41}+E{42}+E{43}
        45|Debt %|Total Long Term Debt|(Line 42 / 44)|=IF(E{44}>0,E{42}/E{44},0)
        46|Common %|Common Stock|(Line 41 / 44)|=IF(E{44}>0,E{41}/E{44},0)
        47|Debt Cost|Total Long Term Debt|(Line 36 / 42)|=E{36}/E{42}
        48|Common Cost|(Note J)|Fixed|0.105
        49|Weighted Cost of Debt|Total Long Term Debt (WCLTD)|(Line 45 * 47)|=E{45}*E{47}
        50|Weighted Cost of Common|Common Stock|(Line 46 * 48)|=E{46}*E{48}
        51|Total Return ( R )||(Sum Lines 49 to 50)|=SUM(E{49}:E{50})
        52|Investment Return = Rate Base * Rate of Return||(Line 28 * 51)|=E{28}*E{51}
        53|T|T=1 - {[(1 - SIT) * (1 - FIT)] / (1 - SIT * FIT * p)} =||0.2773
        54|T/ (1-T)|||=E{53}/(1-E{53})
        55|Amortized Investment Tax Credit|enter negative|Attachment 1|-88000
        56|1/(1-T)||1 / (1 - Line 53)|=1/(1-E{53})
        57|ITC Adjustment Allocated||(Line 55 * (1 + 54) * 12)|=E{55}*(1+E{54})*E{12}
        58|Income Tax Component =|CIT=(T/1-T) * Investment Return * (1-(WCLTD/R)) =|[Line 54 * 52 * (1-(49 / 51))]|=E{54}*E{52}*(1-(E{49}/E{51}))
        59|Total Income Taxes||(Line 57 + 58)|=E{57}+E{58}
        60|Gross Revenue Requirement||(Sum Lines 34, 35, 52 & 59)|=E{34}+E{35}+E{52}+E{59}
        61|Excluded Transmission Facilities|(Note M)|Attachment 5, Line 6|='5 - Cost Support 1'!C{5 - Cost Support 1:6}
        62|Inclusion Ratio||((Line 13 - 61) / 13)|=(E{13}-E{61})/E{13}
        63|Revenue Credits||Attachment 3|5400000
        64|Net Revenue Requirement||(Line 60 * 62 - 63)|=E{60}*E{62}-E{63}
        65|Net Plant Carrying Charge without Depreciation||(Line 64 - 52 - 59) / 21|=(E{64}-E{52}-E{59})/E{21}
        66|1 CP Peak|(Note L)|PJM Data|4100
        67|Rate ($/MW-Year)||(Line 64 / 66)|=E{64}/E{66}
        68|Network Service Rate ($/MW/Year)||(Line 67)|=E{67}
    """,
    "1 - ADIT": """
        |Attachment 1 - Accumulated Deferred Income Taxes (ADIT) Worksheet
        ||A|B|C|D
        ||Only Transmission|Plant|Labor|Total
        ||Related|Related|Related|ADIT
        1|ADIT- 282|-210000000|-61000000|-4100000
        2|ADIT-283|-1900000|-22000000|-38000000
        3|ADIT-190|2400000|31000000|27000000
        4|Subtotal|=SUM(C{1}:C{3})|=SUM(D{1}:D{3})|=SUM(E{1}:E{3})||Sum lines 1 through 3
        5|Wages & Salary Allocator|||='ATT H-3D'!E{ATT H-3D:5}||Appendix A, line 5
        6|Gross Plant Allocator||='ATT H-3D'!E{ATT H-3D:12}|||Appendix A, line 12
        7|ADIT|=C{4}|=D{4}*D{6}|=E{4}*E{5}|=SUM(C{}:E{})|Enter on Appendix A, line 22
    """,
    "2 - Other Taxes": """
        |Attachment 2 - Taxes Other Than Income Worksheet
        |Other Taxes|Page 263 Col (i)|Allocator|Allocated Amount
        1|Real property|21400000
        2|Personal property|1900000
        3|Total Plant Related (Line 1 + Line 2)|=C{1}+C{2}|='ATT H-3D'!E{ATT H-3D:12}|=C{}*D{}
        4|Federal FICA & Unemployment|3100000|='ATT H-3D'!E{ATT H-3D:5}|=C{}*D{}
        5|Total Included (Lines 3 + 4)|=C{3}+C{4}||=E{3}+E{4}
        6|Gross receipts, excluded|9200000
        7|Total "Other" Taxes (included on p. 263) (Line 5 + Line 6)|=C{5}+C{6}
    """,
    "5 - Cost Support 1": """
        |Attachment 5 - Cost Support
        Line|Description|Form 1 Amount|Non-transmission|Transmission|Details
        1|Substation sites|4100000|2900000|=C{}-D{}
        2|Rights of way|1800000|0|=C{}-D{}
        3|Plant Held for Future Use|=C{1}+C{2}|=D{1}+D{2}|=E{1}+E{2}|Sum of lines 1 and 2
        |Excluded facilities|Amount
        4|Step-up transformers|14000000
        5|Radial lines|3500000
        6|Total excluded|=SUM(C{4}:C{5})|||Line 4 plus Line 5, to Appendix A line 61
    """,
}

# Sources in words, beside the figures, with schedules cited by their tabs and "C1" for columns.
WESTERN = {
    "1-BaseTRR": """
        |Schedule 1
        Line||Notes|FERC Form 1 Reference or Instruction|Value
        1|ISO Transmission Plant||6-PlantInService, Line 6|='6-PlantInService'!C{6-PlantInService:6}
        2|Cash Working Capital||1/8 (Line 9 + Line 10)|=(E{9}+E{10})/8
        3|Depreciation Reserve|Negative amount|8-AccDep, Line 3, Col. 3|=-'8-AccDep'!E{8-AccDep:3}
        4|Network Upgrade Credits|Negative amount|22-NUCs, Line 4|-31000000
        5|Rate Base||L1 + L2 + L3 +|=E{1}+E{2}+E{3}+E{4}
        |||L4
        6|Cost of Capital Rate||Settlement|0.0761
        7|Return on Capital: Rate Base times Cost of Capital Rate||Line 5 * Line 6|=E{5}*E{6}
        8|Composite Tax Rate|'= F + [S * (1 - F)]|(L15 + L16) - (L15 * L16)|=E{15}+E{16}*(1-E{15})
        9|O&M Expense||19-OandM, Line 3, Col. 4|='19-OandM'!F{19-OandM:3}
        10|A&G Expense||FF1 323.197b|52000000
        11|Revenue Credits|Negative amount|Company records|-4400000
        12|Total without FF&U||Sum of Lines 7, 9 to 11|=E{7}+SUM(E{9}:E{11})
        13|Franchise Fees Expense||L 12 * FF Factor (28-FFU, L 5)|=E{12}*'28-FFU'!C{28-FFU:5}
        14|Base Transmission Revenue Requirement||Line 12 + Line 13|=E{12}+E{13}
        15|Federal Income Tax Rate||Statute|0.21
        16|State Income Tax Rate||Statute|0.0884
        17|Monthly amount||Line 14 / 12 months|=E{14}/12
        18|Rate, $/MWh||Line 14 divided by 28-FFU Line 6|=E{14}/'28-FFU'!C{28-FFU:6}
    """,
    "6-PlantInService": """
        |Schedule 6
        ||Col 1|Col 2|Col 3
        ||||Sum C1 - C2
        Line|Mo/YR|350.1|352|Total
        1|Dec 2023|81000000|2412000000|=SUM(C{}:D{})
        2|Jun 2024|82500000|2518000000|=SUM(C{}:D{})
        3|Dec 2024|84100000|2640000000|=SUM(C{}:D{})
        4|3-Mo. Avg:|=AVERAGE(C{1}:C{3})|=AVERAGE(D{1}:D{3})|=AVERAGE(E{1}:E{3})
        ||Amount|Source
        5|Average value:|=E{4}|Sum of Line 4, Col 3
        6|EOY Value:|=E{3}|Line 3, Col 3
    """,
    "8-AccDep": """
        |Schedule 8
        ||Col 1|Col 2|Col 3
        ||||'=C1 + C2
        Line|Month|Lines|Stations|Total
        1|Opening|211000000|180000000|=C{}+D{}
        2|Closing|236000000|201000000|=C{}+D{}
        3|BOY/EOY Average:|=AVERAGE(C{1}:C{2})|=AVERAGE(D{1}:D{2})|=AVERAGE(E{1}:E{2})|Average of Line 1 and Line 2
    """,
    "19-OandM": """
        |Schedule 19
        ||Col 1|Col 2|Col 3|Col 4
        ||||Note 2|(C1 + C2) * C3
        Line|Account|Labor|Non-Labor|Percent ISO|ISO Total
        1|560 - Supervision|8100000|3900000|0.38|=(C{}+D{})*E{}
        2|571 - Overhead lines|9400000|21800000|0.47|=C{}*E{}+D{}*E{}
        3|Total|=SUM(C{1}:C{2})|=SUM(D{1}:D{2})||=SUM(F{1}:F{2})|Line 1 + Line 2
    """,
    "28-FFU": """
        |Schedule 28
        Line|Item|Value
        5|Franchise factor|0.0092
        6|Gross load, MWh|88000000
    """,
}

# "w/s" for a worksheet, a column for each company, and references to the right.
NEW_ENGLAND = {
    "Wksht 1": """
        ||||||Worksheet 1 of 3
        Line No.|I. INVESTMENT BASE|Section:|East|West|Total|Reference
        1|Transmission Plant|(A)(1)(a)|='Wksht 3'!G{Wksht 3:1}|412000000|=D{}+E{}|Worksheet 3, line 1 column 5
        2|General Plant|(A)(1)(b)|='Wksht 3'!G{Wksht 3:2}|9100000|=D{}+E{}|w/s 3, line 2 col. 5
        3|Total Plant (Lines 1+2)||=D{1}+D{2}|=E{1}+E{2}|=F{1}+F{2}
        4|Accumulated Depreciation|(A)(1)(d)|='Wksht 3'!G{Wksht 3:3}|88000000|=D{}+E{}|Worksheet 3, line 3 column 5
        5|Other Regulatory Assets|(A)(1)(g)|2100000|640000|=D{}+E{}
        6|Net Investment (Line 3-4+5)||=D{3}-D{4}+D{5}|=E{3}-E{4}+E{5}|=F{3}-F{4}+F{5}
        7|Cash Working Capital|(A)(1)(j)|=D{11}*0.125|=E{11}*0.125|=D{}+E{}|Line 11 x 12.5%
        8|Total Investment Base (Line 6+7)||=D{6}+D{7}|=E{6}+E{7}|=D{}+E{}
        |II. REVENUE REQUIREMENTS
        9|Cost of Capital Rate|(A)(2)|0.1121|0.1094
        10|Investment Return and Income Taxes|(A)|=D{8}*D{9}|=E{8}*E{9}|=D{}+E{}|Line 8 * Line 9
        11|Operation & Maintenance Expense|(G)|19400000|7300000|=D{}+E{}
        12|Transmission Support Revenue|(L)|-910000|-120000|=D{}+E{}
        13|Total Revenue Requirements (Line 10 thru 12)||=SUM(D{10}:D{12})|=SUM(E{10}:E{12})|=SUM(F{10}:F{12})
    """,
    "Wksht 3": """
        ||||||Worksheet 3 of 3
        ||(1)|(2)|(3) = (1)*(2)|(4)|(5) = (3)*(4)
        Line No.||Total|Wage/Plant Allocation Factors|Transmission Allocated|PTF Allocation Factor (e)|PTF Allocated|Reference for col (1)
        1|Transmission Plant|||1140000000|0.86|=E{}*F{}|Line 1, Worksheet 5
        2|General Plant|214000000|0.094|=ROUND(C{}*D{},0)|0.86|=ROUND(E{}*F{},0)|FF1 page 207 line 99
        3|Accumulated Depreciation|262000000||=C{}|0.86|=E{}*F{}|FF1 219.25
        4|Total (line 1+2-3)|||=E{1}+E{2}-E{3}||=G{1}+G{2}-G{3}
    """,
}
LONGER = {"transco": TRANSCO, "appendix": APPENDIX, "western": WESTERN, "New England": NEW_ENGLAND}
