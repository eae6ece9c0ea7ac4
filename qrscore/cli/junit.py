"""Test results as a JUnit file, which CI servers read."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal, NamedTuple
from xml.etree import ElementTree

from ..api.exporting import write_text

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class Case(NamedTuple):
    name: str
    seconds: float = 0.0
    problem: str | None = None
    """Its first line is the summary."""
    kind: Literal["failure", "error"] = "failure"


def write_junit(path: Path, title: str, suites: Mapping[str, list[Case]]) -> None:
    everything = [case for cases in suites.values() for case in cases]
    root = ElementTree.Element("testsuites", {"name": title, **_totals(everything)})
    for name, cases in suites.items():
        suite = ElementTree.SubElement(root, "testsuite", {"name": name, **_totals(cases)})
        for case in cases:
            about = {"classname": f"{title}.{name}", "name": case.name}
            element = ElementTree.SubElement(suite, "testcase", about, time=f"{case.seconds:.3f}")
            if case.problem:
                summary = case.problem.splitlines()[0]
                ElementTree.SubElement(element, case.kind, message=summary).text = case.problem
    ElementTree.indent(root)
    text = _NOT_XML.sub("\ufffd", ElementTree.tostring(root, "unicode"))
    write_text(path, f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n')


def _totals(cases: Iterable[Case]) -> dict[str, str]:
    cases = list(cases)
    kinds = [case.kind for case in cases if case.problem]
    return {
        "tests": str(len(cases)),
        "failures": str(kinds.count("failure")),
        "errors": str(kinds.count("error")),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }
