"""Writing the TOML of an amendment. Text from users' files stays text, in values and in comments."""

import datetime
import json
from collections.abc import Mapping

Fields = Mapping[str, object]


def one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _value(value: object) -> str:
    match value:
        case bool():
            return str(value).lower()
        case int() | float():
            return f"{value:.15g}"
        case datetime.date():
            return value.isoformat()
        case Mapping():
            return f"{{ {', '.join(f'{key} = {_value(item)}' for key, item in value.items())} }}"
        case list() | tuple():
            return f"[{', '.join(map(_value, value))}]"
    return json.dumps(one_line(str(value)), ensure_ascii=False)


def entry_text(kind: str, fields: Fields, *comments: str) -> str:
    """One [[line]], [[renumber]] or [[schedule]]. With no `kind`, the keys at the top of the file."""
    lines = [*(f"# {one_line(comment)}" for comment in comments), *[f"[[{kind}]]"] * bool(kind)]
    for key, value in fields.items():
        pairs = {f"columns.{c}": v for c, v in value.items()} if key == "columns" and isinstance(value, Mapping) else {}
        lines += [f"{name} = {_value(item)}" for name, item in (pairs or {key: value}).items()]
    return "\n".join([*lines, ""])
