"""Every function that is evaluated here. Any other is borrowed from the libraries."""

from formula_rate.workbook.formulas.functions import (  # noqa: F401  (importing them declares their functions)
    aggregates,
    arithmetic,
    conditional,
    dates,
    lambdas,
    lists,
    logic,
    lookups,
    references,
    text,
)
from formula_rate.workbook.formulas.functions.signature import DECLARED

FUNCTIONS = DECLARED
