import ast
import graphlib
import re
from collections import Counter

from formula_rate.nmpc.catalogue import base_edition, catalogue
from tests.support import ROOT

PACKAGE = ROOT / "formula_rate"
# From the bottom up, as docs/architecture.md lists them. A module imports from its own package and those in rows below.
LAYERS = [
    {"_errors", "_journal", "_progress", "_version", "_windows"},
    {"_files", "_processes", "_scratch", "_xml"},
    {"_on_disk"},
    {"model"},
    {"documents"},
    {"tariff", "workbook"},
    {"findings", "deadlines", "tables"},
    {"form1", "filing"},
    {"pricing"},
    {"checks"},
    {"audit"},
    {"review"},
    {"nmpc"},
    {"_api"},
    {"__init__"},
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


# The entry points hand NMPC's rate to the rest, and so may name it.
GENERAL = [path for module, path in MODULES.items() if LEVEL[module[0]] < LEVEL["nmpc"]]
SHARED_TEMPLATES = [*(ROOT / "templates" / "letters").iterdir(), *(ROOT / "templates").glob("*.html")]
NMPCS = re.compile(
    r"(?i:nmpc|niagara|national grid|nyiso|\bhtrr|\bftrr)|14\.1\.\d|\bTSC\b|July 1|June 14|Attachment H\b"
)


def test_only_its_own_package_names_nmpc():
    files = [path for path in (*GENERAL, *SHARED_TEMPLATES) if path.name != "annual-update.html"]
    named = {path.name: found for path in files if (found := NMPCS.findall(path.read_text(encoding="utf-8")))}
    assert len(files) > 250 and named == {}


def test_no_general_module_spells_a_line_of_nmpcs():
    """Any rate has an `rr`, and may have a `rate` and an `update_year`."""
    lines = [line for name in catalogue() for line in base_edition(name).lines.values()]
    own = {line.address for line in lines} | {line.name for line in lines if "_" in line.name} | {"atu", "ccc", "bu"}
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in GENERAL)
    spelt = {node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    assert spelt & own == {"update_year"}


def test_each_name_in_the_glossary_is_one_class():
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    names = re.findall(r"(?m)^\| `(\w+)` \|", manual.partition("## Glossary")[2].partition("\n## ")[0])
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in MODULES.values())
    classes = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert len(names) > 15 and {name: classes[name] for name in names if classes[name] != 1} == {}
