"""The Jinja2 environment. Everything is escaped unless a template says otherwise."""

from functools import cache
from pathlib import Path

import jinja2

from formula_rate._version import __version__

_PACKAGE = Path(__file__).parent.parent
# In a wheel the templates are inside the package; in a checkout they are beside it.
TEMPLATES = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"


@cache
def environment() -> jinja2.Environment:
    found = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.globals["version"] = __version__
    return found
