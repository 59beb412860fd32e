import ast

from support import ROOT

LAYERS = {
    "errors": 0,
    "model": 1,
    "solvers": 2,
    "planning": 3,
    "calibration": 3,
    "deck": 4,
    "report": 4,
    "api": 5,
    "cli": 5,
}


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
