"""The manual's table of checks, from the rules themselves: `python -m formula_rate.cli.manual`."""

import importlib
import pkgutil

import formula_rate
from formula_rate.findings.rule import Rule

_PAGE = """\
# The checks

<!-- Made from the rules by `python -m formula_rate.cli.manual > docs/checks.md`. Edit the rules. -->
"""
_SECTIONS = {
    "checks.tariff": "Calculated lines",
    "nmpc.checks.sources": "Inputs against their sources",
    "nmpc.checks.make_up": "Inputs against their workpapers",
    "nmpc.checks.inputs": "Inputs in themselves",
    "checks.last_year": "Against last year's workbook",
    "checks.printed": "What the workbook prints",
    "checks.workbook": "Any workbook",
    "audit.lookback": "Looking back",
    "checks.coverage": "What could not be checked",
    "nmpc.checks.reading": "How an Annual Update was read",
}


def checks_page() -> str:
    names = [found.name for found in pkgutil.walk_packages(formula_rate.__path__, "formula_rate.")]
    parts = [_PAGE]
    for package, heading in _SECTIONS.items():
        modules = (importlib.import_module(name) for name in names if f"{name}.".startswith(f"formula_rate.{package}."))
        rules = {value for module in modules for value in vars(module).values() if isinstance(value, Rule)}
        rows = "".join(f"| {rule.title} | {rule.finds} | {rule.why} | {rule.remedy} |\n" for rule in sorted(rules))
        parts.append(f"## {heading}\n\n| Check | Finds | Why it matters | What to do |\n|---|---|---|---|\n{rows}")
    return "\n".join(parts)


if __name__ == "__main__":
    print(checks_page(), end="")
