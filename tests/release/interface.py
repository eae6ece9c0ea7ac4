"""What a user can see of qrscore's interface, as plain data. It runs on any release.

It leaves out what a release may change: beats, latencies, stages and the parameters' defaults.
"""

import inspect
import io
import json
import re
from contextlib import redirect_stdout, suppress
from pathlib import Path

import qrscore
from qrscore.cli import main

CLASSIFYING = "--core multiband --set classes=on"
JSON_COMMANDS = {
    "detect": "detect ecg --json",
    "diff": "diff ecg --json",
    "score": "score ecg --json",
    "report": "report ecg --json",
    "doctor": "doctor --json",
}


def output(line):
    """What a command prints. It must succeed."""
    with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
        assert main(line.split()) == 0, line
    return printed.getvalue()


def arguments(function):
    found = inspect.signature(function).parameters.values()
    return {
        "positional": [item.name for item in found if item.kind != item.KEYWORD_ONLY],
        "defaults": {i.name: repr(i.default) for i in found if i.default is not i.empty},
        "required": " ".join(item.name for item in found if item.default is item.empty),
    }


def functions():
    named = {name: getattr(qrscore, name) for name in qrscore.__all__}
    return {name: {} if "Error" in name else arguments(item) for name, item in named.items()}


def testbench():
    from qrscore.testbench import Bench

    return {item.__name__: arguments(item) for item in (Bench, Bench.detect, Bench.check)}


def flags():
    """Each command's flags, with their choices."""

    def of(command):
        found = re.findall(r"(--[a-z][\w-]*)(?: \{(.*?)\})?", output(f"{command} --help"))
        choices = {flag: {} for flag, _ in found}
        for flag, listed in found:
            choices[flag] |= dict.fromkeys(filter(None, listed.split(",")), True)
        return choices

    commands = re.findall(r"^    (\w+)  ", output("--help"), re.MULTILINE)
    return {command: of(command) for command in commands}


def parameters():
    cores = json.loads(output("cores --json"))
    for core in cores.values():
        core["stages"] = {}
    return shape(cores)


def fields():
    """The output of the commands, in a folder that holds the record `ecg`."""
    found = {name: shape(json.loads(output(line))) for name, line in JSON_COMMANDS.items()}
    found["monitor"] = shape(
        json.loads(output("monitor --port sim --seconds 2 --json").split("\n")[1])
    )
    found["csv"] = output("detect ecg").split("\n")[0].split(",")
    return found


def classes():
    """The same from a core that classifies, with the record `mixed`."""
    return {
        command: shape(json.loads(output(f"{command} mixed {CLASSIFYING} --json")))
        for command in ("detect", "score", "report")
    }


def exported(options, module):
    """The files of an export, which goes into the current folder, and that module's ports."""
    paths = [Path(line) for line in output(f"export --out ip {options}").splitlines()]
    verilog = re.sub(r"//.*", "", Path("ip", f"{module}.v").read_text())
    header = re.search(rf"module {module} \((.*?)\);", verilog, re.DOTALL)[1]
    ports = re.findall(r"(input|output) +\w+ +(\[\d+:0\])? *(\w+)", header)
    return {
        "files": {path.name: True for path in paths},
        "ports": " ".join(f"{way}{bits} {name}," for way, bits, name in ports),
    }


def exports():
    return {o: exported(o, "qrscore_swt") for o in ("--core swt", "--fs 250 --width 20")}


def buses():
    return {
        bus: exported(f"--bus {bus}", f"qrscore_swt_{bus.replace('-', '_')}")
        for bus in ("axi-lite", "wishbone")
    }


def registers():
    """Each address, shift and mask in the C header."""
    output("export --out ip --bus wishbone")
    return dict(re.findall(r"^#define (\w+) (\w+)$", Path("ip/qrscore.h").read_text(), re.M))


PARTS = {
    part.__name__: part
    for part in (
        *(functions, testbench, flags, parameters),
        *(fields, classes, exports, buses, registers),
    )
}


def shape(value):
    """JSON with each value's type in its place. A list's last item stands for all."""
    if isinstance(value, dict):
        return {key: shape(item) for key, item in value.items()}
    if isinstance(value, list):
        return [shape(item) for item in value[-1:]]
    if value is None or isinstance(value, str):
        return "text or null"
    return "boolean" if isinstance(value, bool) else "number"


def breaks(old, new, path=""):
    """Where `new` does not keep `old`. It may add keys, and append to lists."""
    if isinstance(old, dict) and isinstance(new, dict):
        pairs = [(key, item, new.get(key)) for key, item in old.items()]
    elif isinstance(old, list) and isinstance(new, list) and len(new) >= len(old):
        pairs = list(zip(range(len(old)), old, new, strict=False))
    else:
        return [] if old == new else [f"{path}: was {old}, is {new}"]
    return [line for key, one, other in pairs for line in breaks(one, other, f"{path}/{key}")]
