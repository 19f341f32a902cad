"""The manual's table of checks, from the rules themselves: `python -m formula_rate.audit.checks.manual`."""

import sys

from formula_rate.audit.checks import run
from formula_rate.audit.checks.sources import load_summary, support_rows, unused_support
from formula_rate.findings.rule import Rule
from formula_rate.inspection import inspected

_PAGE = """\
# The checks

<!-- Made from the rules by `python -m formula_rate.audit.checks.manual > docs/checks.md`. Edit the rules. -->
"""
_SECTIONS = {
    "audit.checks.formulas": "Calculated lines",
    "audit.checks.sources": "Inputs against their sources",
    "audit.checks.make_up": "Inputs against their workpapers",
    "audit.checks.inputs": "Inputs in themselves",
    "inspection.checks": "Any workbook",
    "audit.checks.coverage": "What could not be checked",
}


def checks_page() -> str:
    assert all((run, inspected, load_summary, support_rows, unused_support))  # importing them loads every check
    parts = [_PAGE]
    for package, heading in _SECTIONS.items():
        modules = (module for name, module in list(sys.modules.items()) if name.startswith(f"formula_rate.{package}."))
        rules = {value for module in modules for value in vars(module).values() if isinstance(value, Rule)}
        rows = "".join(f"| {rule.title} | {rule.finds} | {rule.why} | {rule.remedy} |\n" for rule in sorted(rules))
        parts.append(f"## {heading}\n\n| Check | Finds | Why it matters | What to do |\n|---|---|---|---|\n{rows}")
    return "\n".join(parts)


if __name__ == "__main__":
    print(checks_page(), end="")
