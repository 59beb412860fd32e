"""What a user's script can see of today's code, as data that a release pins.

`tools/pin_release.py` saves these descriptions, and `test_promises.py` compares with them.
"""

import csv
import inspect
import json
import runpy
import shlex
import shutil
from collections import defaultdict
from pathlib import Path

import click
import numpy as np
import yaml
from support import cli, hypercube

import hypercube_cli

RELEASES = Path(__file__).parent
# Their keys are the deck's ids, not ours.
KEYED_BY_ID = ("served_by",)
WARNINGS = ("check_warnings", "fitted_check_warnings")
JSON_TYPES = {
    dict: "object",
    list: "array",
    str: "string",
    bool: "boolean",
    int: "integer",
    float: "number",
}
STUDY_ATTRIBUTES = ("title", "scenario", "calls_per_hour")
RESULT_ATTRIBUTES = (
    "solver",
    "region",
    "units",
    "districts",
    "atoms",
    "priorities",
    "served_by",
    "notes",
)
METHODS = (("Study", "with_scenario"), ("Study", "with_changes"), ("Result", "to_dict"))


def command_lines(release):
    return yaml.safe_load((release / "commands.yaml").read_text("utf-8"))


def copy_files(release):
    """Into the working folder, so that no command can change the pinned ones."""
    for folder in ("given", "written"):
        shutil.copytree(release / folder, folder)
    Path("new").mkdir()


def leaves(value, path=""):
    """Every value in some JSON, under a path such as `units[].workload`."""
    if path:
        yield path, value
    if isinstance(value, dict):
        for key, item in value.items():
            name = "*" if path.endswith(KEYED_BY_ID) else key
            yield from leaves(item, f"{path}.{name}" if path else name)
    elif isinstance(value, list):
        for item in value:
            yield from leaves(item, f"{path}[]")


def key_types(documents):
    """The types found under each path. Null is no type: any figure may be undefined."""
    types = defaultdict(set)
    for document in documents:
        for path, value in leaves(document):
            types[path].update([] if value is None else [JSON_TYPES[type(value)]])
    return {path: " ".join(sorted(found)) for path, found in types.items()}


def json_content(text, line):
    documents = [json.loads(row) for row in text.splitlines()]
    if not line.get("notes"):  # a note goes when its cause does
        for document in documents:
            document.pop("notes", None)
            for key in WARNINGS:
                if key in document:
                    document[key] = []
    content = {"keys": key_types(documents)}
    found = [leaf for document in documents for leaf in leaves(document)]
    if "values" in line:
        content["values"] = {
            wanted: [value for path, value in found if path == wanted] for wanted in line["values"]
        }
    return content


def content_of(text, layout, line):
    if not text:
        return {"is": "empty"}
    if layout == "json":
        return {"is": "json", **json_content(text, line)}
    if layout == "geojson":
        return {"is": "geojson", "keys": key_types([json.loads(text)])}
    if layout == "csv":
        return {"is": "csv", "header": next(csv.reader(text.splitlines()))}
    return {"is": "html" if "<html" in text else "text"}


def file_content(path, line):
    if not path.exists():
        return {"is": "missing"}
    if path.suffix in (".yaml", ".cards"):
        return {"is": "no deck" if hypercube("check", path).exit_code else "deck"}
    return content_of(path.read_text("utf-8"), path.suffix.removeprefix("."), line)


def outcome(line):
    """Run a command line: its exit code, and what is on standard output and in each new file."""
    words = shlex.split(line["run"])
    stdin = Path(line["stdin"]).read_bytes() if "stdin" in line else None
    result = hypercube(line["run"], input=stdin)
    layouts = [words[at + 1] for at, word in enumerate(words) if word in ("-f", "--format")]
    outputs = {"stdout": content_of(result.stdout, layouts[-1] if layouts else "text", line)}
    outputs |= {word: file_content(Path(word), line) for word in words if word.startswith("new/")}
    return {"exit": result.exit_code, "outputs": outputs}, result.stderr


def parameter_facts(parameter):
    info = parameter.to_info_dict()
    facts = {
        "required": parameter.required,
        "switch": info.get("is_flag"),
        "repeats": parameter.multiple or parameter.nargs == -1,
        "choices": list(info["type"].get("choices", ())),
    }
    facts = {key: value for key, value in facts.items() if value}
    limits = {key: info["type"].get(key) for key in ("min", "max")}
    facts |= {key: value for key, value in limits.items() if value is not None}
    if isinstance(info["default"], str | int | float):
        facts["default"] = info["default"]
    return facts


def parameters(command, parent=None):
    """Options under each of their spellings, and arguments under their positions."""
    context = click.Context(command, parent, **command.context_settings)
    found, position = {}, 0
    for parameter in command.get_params(context):
        if isinstance(parameter, click.Argument):
            position += 1
            names = [f"argument {position}"]
        else:
            names = [*parameter.opts, *parameter.secondary_opts]
        found |= dict.fromkeys(sorted(names), parameter_facts(parameter))
    return found


def flags():
    top = click.Context(cli, **cli.context_settings)
    commands = {name: cli.get_command(top, name) for name in cli.list_commands(top)}
    return {"hypercube": parameters(cli)} | {
        name: parameters(command, top) for name, command in commands.items()
    }


def deck_keys():
    """Every path in the deck's JSON Schema, with its keywords if it takes any."""
    found = {}

    def walk(schema, path):
        found.setdefault(path, []).extend(schema.get("enum", ()))
        for option in schema.get("anyOf", ()):
            walk(option, path)
        for key, inner in schema.get("properties", {}).items():
            walk(inner, f"{path}.{key}" if path else key)
        if "items" in schema:
            walk(schema["items"], f"{path}[]")
        if isinstance(schema.get("additionalProperties"), dict):
            walk(schema["additionalProperties"], f"{path}.*")

    walk(json.loads(hypercube("schema").stdout), "")
    return {path: words for path, words in found.items() if words or path[-1:] not in "]*"}


def signature(function):
    """Each parameter's default, and its position if it can be given by one."""
    found = {}
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        facts = found[parameter.name] = {}
        if parameter.kind != parameter.KEYWORD_ONLY:
            facts["position"] = position
        if parameter.kind != parameter.POSITIONAL_ONLY:
            facts["by name"] = True
        if parameter.default is parameter.empty:
            facts["required"] = True
        else:
            facts["default"] = repr(parameter.default)
    return found


def public_names():
    public = {name: getattr(hypercube_cli, name) for name in hypercube_cli.__all__}
    classes = {name: value for name, value in public.items() if inspect.isclass(value)}
    methods = {
        f"{name}.{method}": signature(getattr(classes[name], method))
        for name, method in METHODS
        if hasattr(classes.get(name), method)
    }
    return {
        "functions": {name: signature(public[name]) for name in public if name not in classes}
        | methods,
        "classes": {
            name: [
                base.__name__
                for base in value.__mro__
                if base.__name__ in public or base.__module__ == "builtins"
            ]
            for name, value in classes.items()
        },
    }


def plain(value):
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value


def attribute_types(study, result):
    """The attributes that 1.0.0 documented, as `key_types` gives them."""
    attributes = {
        "Study": {name: plain(getattr(study, name)) for name in STUDY_ATTRIBUTES},
        "Result": {name: plain(getattr(result, name)) for name in RESULT_ATTRIBUTES},
    }
    return key_types([attributes])


def python_attributes(release):
    """What the release's script sees, run on a copy of its files. 1.0.0 has no script."""
    if (script := release / "script.py").exists():
        return key_types([plain(runpy.run_path(str(script))["seen"])])
    study = hypercube_cli.load("given/town.yaml")
    return attribute_types(study, hypercube_cli.solve(study))
