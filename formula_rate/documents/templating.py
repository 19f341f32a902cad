"""The Jinja2 environment. Everything is escaped unless a template says otherwise."""

import marshal
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2

from formula_rate._files import shipped_folder
from formula_rate._prebuilt import prebuilt, stamp_of
from formula_rate._version import __version__

TEMPLATES = shipped_folder("templates")


class _Environment(jinja2.Environment):
    def compile(self, source: Any, name: str | None = None, *args: Any, **options: Any) -> Any:
        build = partial(super().compile, source, name, *args, **options)
        if name is None or options:
            return build()
        stamp = stamp_of([Path(__file__)]) + repr((jinja2.__version__, source, args)).encode()
        return marshal.loads(prebuilt(name.replace("/", "-"), stamp, lambda: marshal.dumps(build())))


@cache
def environment() -> jinja2.Environment:
    found = _Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.globals["version"] = __version__
    return found
