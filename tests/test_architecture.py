import ast
import graphlib

from tests.support import ROOT

PACKAGE = ROOT / "formula_rate"
# From the bottom up, as docs/architecture.md lists them. A module imports from its own package and those in rows below.
LAYERS = [
    {"_errors", "_lazy", "_prebuilt", "_progress", "_version", "_windows"},
    {"_files", "_processes", "_scratch", "_xml"},
    {"model", "documents"},
    {"tariff", "workbook"},
    {"tables", "findings"},
    {"inputs", "inspection", "deadlines"},
    {"form1"},
    {"audit"},
    {"calculation", "amending"},
    {"prepare", "billing"},
    {"refunds", "review"},
    {"__init__", "jobs"},
    {"web"},
    {"cli"},
    {"__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


def imported(path):
    """The product's modules that a file imports, even inside a function or only for types."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                top, *rest = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                candidates = [(*rest,), (*rest, "__init__"), (*rest[:-1],), (*rest[:-1], "__init__")]
                if top == "formula_rate":
                    yield next(module for module in candidates if module in MODULES)


IMPORTS = {module: set(imported(path)) for module, path in MODULES.items()}


def test_imports_point_one_way():
    upward = [
        f"{'.'.join(module)} imports {'.'.join(other)}"
        for module, others in IMPORTS.items()
        for other in others
        if other[0] != module[0] and LEVEL[other[0]] >= LEVEL[module[0]]
    ]
    assert upward == []


def test_modules_form_no_circle():
    assert len(list(graphlib.TopologicalSorter(IMPORTS).static_order())) == len(MODULES)
