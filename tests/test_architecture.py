"""The order of docs/architecture.md."""

import ast
from functools import cache
from graphlib import TopologicalSorter

from support import ROOT

PACKAGE = ROOT / "hypercube_cli"
# From the top down. Those in one row do not import each other.
LAYERS = [
    {"__main__"},
    {"cli"},
    {"__init__"},
    {"api", "batch"},
    {"compare"},
    {"deck", "report"},
    {"assessment"},
    {"tables", "solving"},
    {"planning", "calibration", "simulation"},
    {"logs"},
    {"solvers", "optimize", "reference_systems"},
    {"model", "inputs"},
    {"util"},
    {"errors", "version"},
]
DECK_LAYERS = [
    {"convert", "plan"},
    {"write", "shared_method", "side_tables", "atoms_layer", "annotate"},
    {"load"},
    {"scenarios", "sweeps", "validate", "build"},
    {"parse", "service_edits", "new_units", "district_edits"},
    {"cards", "joins"},
    {"lookups", "named_files", "call_places", "origins"},
    {"travel"},
    {"frame", "standards"},
    {"schema"},
]


@cache
def imports():
    """Pairs of the importing module and what it imports, each as a tuple of names."""
    pairs = []
    for path in PACKAGE.rglob("*.py"):
        importer = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                pairs += [(importer, (*node.module.split("."), a.name)) for a in node.names]
            elif isinstance(node, ast.Import):
                pairs += [(importer, tuple(a.name.split("."))) for a in node.names]
    return pairs


def own_imports():
    for importer, (package, *name) in imports():
        if package == "hypercube_cli":
            yield importer, tuple(name)


def upward(pairs, layers):
    depth = {name: row for row, names in enumerate(layers) for name in names}
    return {(a, b) for a, b in pairs if a != b and depth[b] <= depth[a]}


def test_imports_point_one_way():
    assert upward({(a[0], b[0]) for a, b in own_imports()}, LAYERS) == set()


def module_of(parts):
    """The dotted name of a file's module. A package's is that of its `__init__`."""
    return ".".join(("hypercube_cli", *parts)).removesuffix(".__init__")


def test_no_modules_import_each_other_in_a_circle():
    """Imports for type hints and inside functions count too. CycleError lists the circle."""
    modules = {
        module_of(p.relative_to(PACKAGE).with_suffix("").parts) for p in PACKAGE.rglob("*.py")
    }
    graph = TopologicalSorter()
    for importer, name in own_imports():
        # The last part of the name is either a module, or something that a module defines.
        imported = module_of(name) if module_of(name) in modules else module_of(name[:-1])
        graph.add(module_of(importer), imported)
    graph.prepare()


def test_a_deck_is_parsed_validated_and_built_in_separate_steps():
    pairs = {(a[1], b[1]) for a, b in own_imports() if a[0] == b[0] == "deck"}
    assert upward(pairs, DECK_LAYERS) == set()


def test_formats_know_no_command():
    formats = [b for a, b in own_imports() if a[:2] == ("report", "formats")]
    assert [name for name in formats if name[:2] == ("report", "commands")] == []


def test_only_the_command_line_knows_click_and_rich():
    assert {a[0] for a, b in imports() if b[0] in ("click", "rich")} == {"cli"}


def test_the_command_line_has_no_means_to_compute_a_figure():
    """It imports no numerical library, and of the models only constants and option types."""
    used = [b for a, b in imports() if a[0] == "cli"]
    assert [name for name in used if name[0] in ("numpy", "scipy")] == []
    models = ("planning", "calibration", "simulation", "solvers", "solving", "optimize", "model")
    names = {name[-1] for name in used if name[0] == "hypercube_cli" and name[1] in models}
    assert {name for name in names if not name.isupper()} == {"SolveOptions"}


def test_every_function_that_another_module_imports_has_a_docstring():
    """A module that is imported whole is taken to offer all of its public functions."""
    imported = {module_of(name) for _, name in own_imports()}
    bare = []
    for path in PACKAGE.rglob("*.py"):
        module = module_of(path.relative_to(PACKAGE).with_suffix("").parts)
        for node in ast.parse(path.read_text("utf-8")).body:
            is_public = isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
            if is_public and not ast.get_docstring(node):
                name = f"{module}.{node.name}"
                bare += [name] if imported & {module, name} else []
    assert not bare, "\n".join(sorted(bare))
