"""Fixtures for real data and outside tools. In CI, a missing one fails instead of skipping."""

import functools
import logging
import os
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from qrscore.api.engines import open_engine
from qrscore.bench.accuracy import measure
from qrscore.hdl.registry import CORES
from qrscore.sim.verilate import ROOT as VERILATOR
from qrscore.support.files import cache_dir
from qrscore.support.tools import run

settings.register_profile("quick", derandomize=True, database=None, deadline=None, max_examples=25)
settings.load_profile("quick")

ROOT = Path(__file__).parent.parent


def _missing(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason} (CI may not skip)")
    pytest.skip(reason)


@pytest.fixture(scope="session")
def database():
    """`database("mitdb")` is that folder of recordings."""

    def find(name):
        chosen = Path(os.environ.get("QRSCORE_DATA", ROOT.parent / "shared" / "data"))
        for folder in (chosen / name, cache_dir() / "data" / name):
            if folder.is_dir():
                return folder
        _missing(f"no {name} data: set QRSCORE_DATA, or run `qrscore download {name}`")

    return find


@pytest.fixture(scope="session")
def measured(database):
    """`measured("swt", "mitdb", rate=250)` is that core's scores on each record, found once."""
    return functools.cache(lambda core, name, **settings: measure(core, database(name), settings))


@pytest.fixture(scope="session")
def tool():
    """`tool("iverilog")` is that program's path."""
    return lambda name: shutil.which(name) or _missing(f"{name} is not installed")


@pytest.fixture
def lint():
    """`lint(path)` fails on any warning that `verilator --lint-only` gives."""

    def check(path, *options):
        command = [VERILATOR / "bin" / "verilator_bin", "--lint-only", *options, path.name]
        run(command, path.parent, {"VERILATOR_ROOT": str(VERILATOR)})

    return check


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Two cores take twenty times the clocks of the others, so their long RTL runs are slow."""
    for item in items:
        if item.get_closest_marker("long_rtl") and re.search("convnet|trigger", item.name):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(params=CORES)
def core(request):
    """The name of each registered core in turn."""
    return request.param


@pytest.fixture(scope="session")
def rtl():
    """`rtl("swt", rate=250)` is that core under Verilator, built once."""
    return functools.cache(lambda core, **settings: open_engine("rtl", core, settings))


@pytest.fixture(autouse=True)
def _quiet_log():
    """A command leaves a handler on the captured stderr of its test, which is then closed."""
    yield
    logging.getLogger("qrscore").handlers.clear()
