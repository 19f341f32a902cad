"""The Jinja2 environment. Everything is escaped unless a template says otherwise."""

from functools import cache

import jinja2

from formula_rate._files import shipped_folder
from formula_rate._version import __version__
from formula_rate.model.units import counted, listed, show, show_change

TEMPLATES = shipped_folder("templates")


def _compiled() -> jinja2.BytecodeCache | None:
    """Jinja's own cache, under the temporary folder. It holds our templates, and nothing of a user's."""
    try:
        return jinja2.FileSystemBytecodeCache(pattern=f"_jinja2-cache-formula-rate-{__version__}-%s")
    except (OSError, RuntimeError):  # no such folder can be had
        return None


@cache
def environment() -> jinja2.Environment:
    found = jinja2.Environment(
        bytecode_cache=_compiled(),
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.globals.update(version=__version__, show=show, show_change=show_change, counted=counted, listed=listed)
    return found
