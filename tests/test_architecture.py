import ast

from tests.support import ROOT

# From the bottom up. A module imports only from its own layer and those below.
LAYERS = [
    {"_errors", "_files", "_version", "_xml"},
    {"model"},
    {"tariff"},
    {"workbook", "sources"},
    {"audit", "filing", "billing"},
    {"report"},
    {"_loading", "_calculation", "_auditing", "_comparing", "_preparing", "_correcting", "__init__"},
    {"cli", "web", "__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_one_way():
    upward = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in (ROOT / "formula_rate").rglob("*.py")
        for name in imported(path)
        if name.split(".")[0] == "formula_rate"
        and LEVEL.get([*name.split("."), ""][1], LEVEL["__init__"])
        > LEVEL[path.relative_to(ROOT).parts[1].removesuffix(".py")]
    ]
    assert upward == []
