"""The misprints of the 2013 form that docs/readings.md settles. A text that repeats one has changed nothing there.

Each is recognized only on its own line, which is named by its address in the first edition.
"""

# Schedule 12 runs its old and new line numbers together.
RUN_TOGETHER = {"1110": "10", "112": "11", "123": "12", "134": "13", "145": "14", "156": "15", "167": "16", "178": "17"}
RUN_TOGETHER["168"] = RUN_TOGETHER["167"]
# Citations that are not the line's rule: struck text, a cross-check, and a note that was left behind.
CITATIONS = {"S2.L14": "Line 12 + Line 13", "S3.L57": "line 24", "S4.L2.b": "Schedule 2, Line 14"}
# Ranges that run on into their own total.
ENDS_ABOVE = "S5.L13"
OLD_RANGE = {"S12.L16": "sum lines 15 - 17"}
# A factor's figure is right, and its letter is not.
MARKS = {"S9.L44.4": ("b", "c")}
# Two lines are printed on the second one's row, with their old and new sources run together.
ONE_ROW = ("S9.L30", "S9.L31")
SOURCES = {"S9.L30.1": "FF1 351.4h50% of Workpaper 15", "S9.L31.1": "FF1 351.1.h, Workpaper 156, Line 15, Column f"}
# Calculated lines of one figure for which the form cites nothing.
UNCITED = {"S4.L3", "S4.L4", "S7.L15", "S8.L35", "S8.L49", "S8.L53"}
# The blank form shows a stated value on a line that is an input.
SHOWN_ON = {"S9.L35": "pbop"}


def run_together(number: str, previous: str) -> str:
    """The number that is meant, if `number` is one of Schedule 12's and stands where that one does."""
    digits, before = (text.rstrip("abcdefghijklmnopqrstuvwxyz") for text in (number, previous))
    meant = RUN_TOGETHER.get(digits)
    return meant + number[len(digits) :] if meant and 0 <= int(meant) - int(before) <= 3 else number
