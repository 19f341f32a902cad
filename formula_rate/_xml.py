"""Settings for parsing XML that anyone may have written: no entities, no network."""

from pathlib import Path
from typing import Any, TypeAlias

from lxml import etree

from formula_rate._errors import InputError

Element: TypeAlias = "etree._Element"
SAFE: dict[str, Any] = {"resolve_entities": False, "no_network": True, "load_dtd": False, "remove_comments": True}


def refuse_doctype(element: Element, path: Path) -> None:
    if getattr(element.getroottree().docinfo, "doctype", ""):
        raise InputError(f"{path}: it declares a document type or XML entities, which are refused. Get a clean copy.")


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""
