"""What is said of a formula rate as a whole, in every edition: its results, and what helps to read its filings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from formula_rate.model.line import RESULT


@dataclass(frozen=True)
class Profile:
    """Lines go by their names. Only the line named `rr` is needed."""

    title: str = ""
    cited_as: str = ""  # the document whose sections the lines cite
    place: str = "Result"  # where the headline figures are printed
    headlines: Mapping[str, str] = field(default_factory=lambda: {RESULT: "Revenue Requirement (RR)"})
    called: str = "RR"  # the result, within a sentence
    charges: Mapping[str, str] = field(default_factory=dict)  # other results, each with its short name
    plain: Mapping[str, str] = field(default_factory=dict)  # what a memo calls a line whose label says too little
    positive: Sequence[str] = ()  # results that cannot rightly be negative
    twins: Sequence[Sequence[str]] = ()  # an input, and the calculated line that cites the same source
    fed: Mapping[str, Sequence[str]] = field(default_factory=dict)  # a stated value: the input and workpaper it feeds
    sections: Mapping[str, str] = field(default_factory=dict)  # on the "rate", "stated", "filing", "workable"
    common_names: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by line: what people type for it

    # A comparison groups each driver by its schedule, or else by the first of these lines on its way to `grouped_at`.
    groups: Mapping[str, str] = field(default_factory=dict)
    grouped_at: str = RESULT

    # For reading a filer's workbook.
    short_forms: Mapping[str, str] = field(default_factory=dict)  # its own abbreviations, in lower case
    usual_powers: Mapping[str, float] = field(default_factory=dict)  # by schedule: of ten, of its middle input
    swings: Sequence[str] = ()  # inputs that probes take far each way, so that differences take both signs
    cap: Sequence[str] = ()  # a cap on one amount's share of a total: the cap, that amount, and the others
    includes: Mapping[str, str] = field(default_factory=dict)  # by input: a pattern for rows that are parts of it
    excludes: Mapping[str, str] = field(default_factory=dict)  # the same, for rows that its definition leaves out

    @property
    def export_title(self) -> str:
        """What `export` writes before the edition's name, over whole dollars."""
        return f"{self.title}, edition"
