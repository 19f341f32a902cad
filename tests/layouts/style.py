"""The ways in which one filer's workbook differs from another's."""

import random
from dataclasses import dataclass

from .signs import SIGN_GROUPS

# The first of each is the sample's own.
CHOICES = {
    "tab_names": ("schedule", "sch", "subject", "meaningless"),
    "tab_order": ("printed", "reversed", "shuffled"),
    "tabs": ("many", "one", "shared"),
    "heading": ("sample", "plain", "upper", "short", "attachment", "titled"),
    "heading_position": ("right", "left", "under title", "absent"),
    "contents_tab": (False, True),
    "row_offset": (0, 1, 3, 9),
    "column_offset": (0, 1, 2, 4),
    "spacer_rows": ("sample", "none", "extra"),
    "spacer_columns": ("sample", "none", "extra"),
    "line_numbers": ("number", "text", "dotted", "worded", "formula"),
    "labels": ("full", "upper", "abbreviated"),
    "column_numbers": ("above", "joined", "absent"),
    "reference_column": (True, False),
    "leading_plus": (False, True),
    "anchors": ("none", "all", "other tabs", "columns"),
    "names": ("none", "workbook", "sheet", "both"),
    "linked_inputs": ("none", "inputs tab", "workpapers", "both"),
    "old_schedule_12": (False, True),
    "tax_rate_adjustment": ("none", "unnumbered", "line 21"),
}


@dataclass(frozen=True)
class Style:
    """Each option is independent of the others; `CHOICES` lists their values. The defaults give the sample."""

    seed: int = 0  # settles what the options leave open: which tabs are shared, where the spacers fall
    tab_names: str = "schedule"
    tab_order: str = "printed"
    tabs: str = "many"
    heading: str = "sample"
    heading_position: str = "right"  # "absent" holds only where the tab's name says which schedule it is
    contents_tab: bool = False
    row_offset: int = 0
    column_offset: int = 0
    spacer_rows: str = "sample"  # "none" also drops the numbered lines that are blank
    spacer_columns: str = "sample"
    line_numbers: str = "number"
    labels: str = "full"
    column_numbers: str = "above"
    reference_column: bool = True
    leading_plus: bool = False
    anchors: str = "none"
    signs: tuple[str, ...] = ()  # the SIGN_GROUPS shown with the other sign
    names: str = "none"
    linked_inputs: str = "none"
    old_schedule_12: bool = False
    tax_rate_adjustment: str = "none"

    def __post_init__(self) -> None:
        # A misspelt option would otherwise test the default and pass.
        for option, choices in CHOICES.items():
            if not option.endswith("_offset") and getattr(self, option) not in choices:
                raise ValueError(f"{option} must be one of {choices}, not {getattr(self, option)!r}")

    def rng(self, purpose: str) -> random.Random:
        """A stream for each purpose, so that changing one option leaves the rest of a failing layout as it was."""
        return random.Random(f"{self.seed} {purpose}")


def random_style(seed: int) -> Style:
    rng = random.Random(seed)
    options = {option: rng.choice(choices) for option, choices in CHOICES.items()}
    share = rng.choice((0.0, 0.25, 0.5, 0.8))
    return Style(seed=seed, signs=tuple(group for group in SIGN_GROUPS if rng.random() < share), **options)
