"""The Jinja2 environment. Everything is escaped unless a template says otherwise."""

from functools import cache

import jinja2

from formula_rate._files import shipped_folder
from formula_rate._version import __version__

TEMPLATES = shipped_folder("templates")


@cache
def environment() -> jinja2.Environment:
    found = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # a template is rendered once, and folding its constants takes longer than that saves
    )
    found.globals["version"] = __version__
    return found
