"""The charges that follow from a revenue requirement, as data: the monthly TSC, the NTAC and the facility charges."""

import tomllib
from pathlib import Path
from typing import Any


def data_file(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))
