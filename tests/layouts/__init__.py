"""The sample workbook, laid out again as other filers would, with the truth about where each line went.

Nothing here imports the product, so the audit is tested against material that does not share its assumptions.
"""

from .build import lay_out
from .layout import Layout
from .mutate import MUTATION_KINDS, mutations
from .outcome import can_change_result
from .rewrite import rewrites
from .signs import SIGN_GROUPS
from .style import Style, random_style

__all__ = [
    "MUTATION_KINDS",
    "SIGN_GROUPS",
    "Layout",
    "Style",
    "can_change_result",
    "lay_out",
    "mutations",
    "random_style",
    "rewrites",
]
