"""`make bench` as a stranger runs it: with no data, against a server with PhysioNet's layout."""

import shutil
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import numpy as np
import pytest
import wfdb

from qrscore.bench.__main__ import main
from qrscore.bench.table import read_cells
from qrscore.bench.tables import TABLES
from qrscore.ecg.datasets import SETS, gathered
from qrscore.ecg.read import read
from qrscore.ecg.synthetic import synthetic
from qrscore.ecg.tuning_split import RECORDS
from qrscore.hdl.registry import CORES

ROOT = Path(__file__).parent.parent


@pytest.fixture
def physionet(tmp_path, monkeypatch):
    """`publish(database, paths)` serves short records, each with one beat left unmarked."""
    monkeypatch.setenv("QRSCORE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    recording, peaks = synthetic(12, ectopic=0)
    wfdb.wrann("marks", "atr", np.delete(peaks, 5), ["N"] * (len(peaks) - 1), write_dir=tmp_path)

    def publish(database, paths, labels="atr"):
        root = tmp_path / "www" / "files" / database
        for path in (root / path for path in paths):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.with_suffix(".hea").write_text(f"{path.name} 1 360\n{path.name}.dat 16\n")
            path.with_suffix(".dat").write_bytes(recording.samples().astype("<i2").tobytes())
            shutil.copy(tmp_path / "marks.atr", path.with_suffix(f".{labels}"))
        (root / "RECORDS").write_text("\n".join(paths))

    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "www")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, args=[0.01]).start()
        server.url, server.publish = f"http://127.0.0.1:{server.server_port}", publish
        server.der = f"{100 / (len(peaks) - 1):.2f}"
        yield server
        server.shutdown()


@pytest.fixture
def page(tmp_path):
    return Path(shutil.copy(ROOT / "docs" / "results.md", tmp_path))


def changes(page):
    before, after = (read_cells(p.read_text()) for p in (ROOT / "docs" / "results.md", page))
    figures = {t.key(row, column) for t in TABLES for row in t.rows for column in t.columns}
    return {key: after[key] for key in figures & set(before) if after[key] != before[key]}


def test_a_limited_run_downloads_what_it_can_and_changes_only_its_cells(physionet, page, caplog):
    physionet.publish("mitdb/1.0.0", [*SETS["mitdb"].records, "another"])
    limits = "--table errors --core swt --set mitdb cpsc2019 svdb"
    assert main([*limits.split(), "--server", physionet.url, "--out", str(page.parent)]) == 0

    expected = {"`mitdb`": f"{physionet.der}‡", "DS2": physionet.der, "`cpsc2019`": "–"}
    expected["`svdb`"] = "–"
    rows = ("`swt`", "lean `swt`")
    assert changes(page) == {(row, k): text for row in rows for k, text in expected.items()}
    assert f"limited to `{limits}`" in page.read_text()
    assert "`svdb`, `cpsc2019` are missing" in page.read_text()
    assert "leaving out svdb: cannot download svdb/1.0.0" in caplog.text
    assert "leaving out cpsc2019" in caplog.text and "2019.icbeb.org" in caplog.text


def test_sets_in_subfolders_or_in_one_database_each_get_a_flat_folder(physionet):
    physionet.publish("qtdb/1.0.0", [*SETS["nsr"].records, *SETS["st-t"].records, "sel100"])
    physionet.publish("ludb/1.0.1", [f"data/{n}" for n in SETS["ludb"].records], "ii")
    halves = enumerate(SETS["cpsc2021"].records)
    physionet.publish(
        "cpsc2021/1.0.0", [f"Training_set_{'I' * (1 + k % 2)}/{n}" for k, n in halves]
    )
    names = "nsr", "st-t", "ludb", "cpsc2021"
    for server in (physionet.url, None):  # the second time, from the downloads
        with gathered(names, None, server) as data:
            for name in names:
                assert {path.stem for path in (data / name).iterdir()} == set(SETS[name].records)
                assert read(data / name / SETS[name].records[-1]).seconds == 12


def test_a_data_folder_comes_before_a_download_unless_it_lacks_a_record(physionet, tmp_path):
    physionet.publish("qtdb/1.0.0", SETS["nsr"].records)
    own = shutil.copytree(tmp_path / "www/files/qtdb/1.0.0", tmp_path / "data" / "nsr")
    for place in (own, tmp_path / "cache" / "data" / "qtdb"):
        with gathered(["nsr"], own.parent, physionet.url) as data:
            assert (data / "nsr" / "sel16272.dat").resolve().parent == place.resolve()
        (own / "sel16420.atr").unlink(missing_ok=True)


def test_limits_that_leave_nothing_are_refused(page, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["--table", "classes", "--core", "swt", "--offline", "--out", str(page.parent)])
    assert "no cell" in capsys.readouterr().err


def test_each_cell_has_a_place_of_its_own_and_each_table_is_on_the_page():
    keys = [t.key(row, column) for t in TABLES for row in t.rows for column in t.columns]
    assert len(set(keys)) == len(keys)
    template = (ROOT / "qrscore" / "bench" / "results.md.j2").read_text()
    assert [t.name for t in TABLES if f'table("{t.name}")' not in template] == []


def test_every_training_record_is_in_a_set():
    assert [name for name in RECORDS if not set(RECORDS[name]) <= set(SETS[name].records)] == []


@pytest.mark.slow
def test_a_downloaded_mitdb_gives_the_readme_s_figure(physionet, database, tmp_path, capsys):
    root = tmp_path / "www" / "files" / "mitdb" / "1.0.0"
    root.mkdir(parents=True)
    for file in database("mitdb").glob("[12]*"):
        (root / file.name).symlink_to(file)
    (root / "RECORDS").write_text("\n".join(file.stem for file in root.glob("*.hea")))
    core = next(iter(CORES))
    limits = ["--table", "errors", "--set", "mitdb", "--core", core]
    main([*limits, "--server", physionet.url, "--out", str(tmp_path)])
    figure = read_cells(capsys.readouterr().out)[f"`{core}`", "`mitdb`"].rstrip("‡")
    assert f"| `{core}` | {figure} |" in (ROOT / "README.md").read_text()
