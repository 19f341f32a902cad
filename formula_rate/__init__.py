"""Replicate, audit and prepare Niagara Mohawk's transmission formula rate.

The names in `__all__` are the public API (docs/api.md). Every submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate._version import __version__

if TYPE_CHECKING:
    from formula_rate._auditing import Audit, Inspection, audit_workbook, inspect_workbook
    from formula_rate._calculation import Calculation, calculate
    from formula_rate.audit.finding import Finding

__all__ = [
    "Audit",
    "Calculation",
    "Finding",
    "InputError",
    "Inspection",
    "__version__",
    "audit_workbook",
    "calculate",
    "inspect_workbook",
]

_HOMES = {
    **dict.fromkeys(["Audit", "Inspection", "audit_workbook", "inspect_workbook"], "_auditing"),
    **dict.fromkeys(["Calculation", "calculate"], "_calculation"),
    "Finding": "audit.finding",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that a command pays only for what it runs.
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
