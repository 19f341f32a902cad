"""The two rules that a calculated line is held to: right today, and right on other figures."""

from formula_rate.findings.rule import Rule

ARITHMETIC = Rule(
    "Arithmetic",
    finds="A line that does not follow from the workbook's own figures for its operands. The cause is named: wrong "
    "factor, short range, lost sign, typed over, amount added, term left out, cap not applied.",
    why="The tariff fixes each line's formula, and only FERC can change it.",
    remedy="Ask for the line to be corrected, and whether earlier years were calculated in the same way.",
)
WRONG = ARITHMETIC.message(
    "error", "formula", "", "{diagnosis} {through} The workbook shows {filed}; the tariff gives {due}."
)
STALE = ARITHMETIC.message(
    "error",
    "stale",
    "stale value",
    "The formula is right, but its saved value is out of date: it shows {filed} and gives {due}.",
)
NO_NUMBER = ARITHMETIC.message(
    "error", "error-value", "error value", "The cell shows {shown}, where the tariff gives {due}."
)
SKIPPED_TEXT = ARITHMETIC.message(
    "error",
    "text",
    "number stored as text",
    "{text} is stored as text, so the total on {total:place} ({total_cell}) leaves it out. That total shows {filed}; "
    "the tariff gives {due}.",
)

PROBING = Rule(
    "Probing",
    finds="A formula that is right only this year: typed over with today's value, a cap that is missing, or a term "
    "that is dropped, added or reversed while it is zero. Each is tried on other figures, on both sides of the equity "
    "cap, so any equivalent way of writing it passes.",
    why="The workbook is rolled forward each year, and the fault will then be in the rate.",
    remedy="Ask for the formula to be conformed before the next Annual Update.",
)
IDLE_PART = PROBING.message("warning", "latent", "", "{diagnosis}")
LATENT = IDLE_PART._replace(says="{diagnosis} The figure is right today, but need not be when the inputs change.")
WILL_MOVE = IDLE_PART._replace(says="{diagnosis} The saved figure is right, but will become {fresh} on recalculation.")
VALUE_UNKNOWN = IDLE_PART._replace(says="{diagnosis} Its value cannot be checked.")
NOT_PROBED = PROBING.message(
    "warning",
    "unconfirmed",
    "formula not probed",
    "The figure is right, but its formula could not be evaluated here, so it is unconfirmed for other years.",
    own_limit=True,
)
