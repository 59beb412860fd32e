import ast

from support import ROOT

LAYERS = {
    "errors": 0,
    "util": 1,
    "model": 2,
    "inputs": 2,
    "solvers": 3,
    "optimize": 3,
    "simulation": 4,
    "planning": 4,
    "calibration": 4,
    "tables": 5,
    "solving": 5,
    "deck": 6,
    "report": 6,
    "compare": 7,
    "api": 8,
    "batch": 8,
    "cli": 9,
}
STILL_UPWARD = {("batch", "cli"), ("inputs", "deck"), ("solvers", "simulation")}


def imports():
    for path in (ROOT / "hypercube_cli").glob("*/**/*.py"):
        layer = path.relative_to(ROOT).parts[1]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield layer, node.module.split(".")
            elif isinstance(node, ast.Import):
                yield from ((layer, alias.name.split(".")) for alias in node.names)


def test_imports_point_one_way():
    pairs = {(a, name[1]) for a, name in imports() if name[0] == "hypercube_cli" and name[1:]}
    assert {(a, b) for a, b in pairs if a != b and LAYERS[b] >= LAYERS[a]} == set()


def test_only_the_command_line_knows_click_and_rich():
    assert {layer for layer, name in imports() if name[0] in ("click", "rich")} == {"cli"}
