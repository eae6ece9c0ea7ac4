import hashlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread

import numpy as np
import pytest

from qrscore.api.downloading import download
from qrscore.cli import main
from qrscore.ecg import mirror
from qrscore.ecg.read import find_inputs, read
from qrscore.ecg.synthetic import synthetic

FILES = "/files/demodb/1.0.0/"
COUNTS = synthetic(8)[0].samples()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        content = self.server.pages.get(self.path)
        if isinstance(content, list):  # one answer after another
            content = content.pop(0)
        if content == "silence":
            return self.server.closing.wait()
        if not isinstance(content, bytes):
            return self.send_error(content or 404)
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[:100] if self.path == self.server.breaks_off else content)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A loopback PhysioNet with records `a`, which is annotated, and `b`, which has segments."""
    files = {
        "RECORDS": b"a\nb\n",
        "ANNOTATORS": b"atr\treference beats\n",
        "a.hea": b"a 1 360 2880\na.dat 16\n",
        "a.dat": COUNTS.astype("<i2").tobytes(),
        "a.atr": b"\0\0",
        "b.hea": b"b/1 1 360 2880\nb_1 2880\n",
        "b_1.hea": b"b_1 1 360 2880\nb_1.dat 16\n",
        "b_1.dat": COUNTS.astype("<i2").tobytes(),
    }
    sums = [f"{hashlib.sha256(content).hexdigest()} {name}" for name, content in files.items()]
    files["SHA256SUMS.txt"] = "\n".join(sums).encode()

    monkeypatch.setenv("QRSCORE_CACHE", str(tmp_path))
    monkeypatch.setattr(mirror, "BACKOFF_S", 0)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.pages = {FILES + name: content for name, content in files.items()}
        server.pages["/content/demodb/"] = b"<p>Published: today. Version: 1.0.0</p>"
        server.requests, server.breaks_off = [], None
        server.closing = Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.closing.set()
        server.shutdown()


def test_a_database_arrives_ready_to_read(server, tmp_path, capsys):
    assert main(["download", "demodb", "--server", server.url]) == 0
    folder = tmp_path / "data" / "demodb"
    assert capsys.readouterr().out == f"{folder}\n"
    records = find_inputs([folder])
    assert [path.name for path in records] == ["a.hea", "b.hea"]
    assert all(np.array_equal(read(path).samples(), COUNTS) for path in records)
    assert (folder / "a.atr").is_file()


def test_an_interrupted_download_shows_nothing_and_carries_on(server, tmp_path, capsys):
    server.breaks_off = FILES + "b_1.dat"
    assert main(["download", "demodb", "--server", server.url]) == 2
    assert "run it again" in capsys.readouterr().err
    assert not (tmp_path / "data" / "demodb").exists()

    server.breaks_off = None
    assert read(download("demodb", server=server.url) / "b").seconds == 8
    assert server.requests.count(FILES + "a.dat") == 1
    assert not list(tmp_path.rglob("*.partial"))


def test_some_records_of_one_version(server):
    folder = download("demodb/1.0.0", ["a"], server=server.url)
    assert sorted(file.name for file in folder.iterdir()) == ["a.atr", "a.dat", "a.hea"]


@pytest.mark.parametrize(
    ("words", "pages", "cause"),
    [
        (["nodb"], {}, "check the name"),
        (["../demodb"], {}, "no database's name"),
        (["demodb", "z"], {}, "no record 'z'"),
        (["demodb"], {"a.dat": b"other"}, "checksum"),
        (["demodb"], {"RECORDS": b"../outside"}, "not a file of its own"),
        (["demodb"], {"RECORDS": 403}, "forbidden by the server (HTTP 403); a restricted"),
        (["demodb"], {"a.dat": 503}, "HTTP 503"),
        (["demodb", "a", "b"], {"a.dat": 404}, "a.dat is not on the server"),
    ],
)
def test_failures_name_their_cause(server, tmp_path, capsys, words, pages, cause):
    server.pages |= {FILES + name: content for name, content in pages.items()}
    assert main(["download", *words, "--server", server.url]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.glob("data/[!.]*"))


def test_a_silent_server_is_given_up_on(server, monkeypatch, capsys):
    monkeypatch.setattr(mirror, "TIMEOUT_S", 0.1)
    server.pages["/content/demodb/"] = "silence"
    assert main(["download", "demodb", "--server", server.url]) == 2
    assert "timed out" in capsys.readouterr().err


def test_a_passing_failure_is_tried_again(server):
    server.pages[FILES + "a.dat"] = [503, 502, server.pages[FILES + "a.dat"]]
    assert read(download("demodb", server=server.url) / "a").seconds == 8


def test_a_missing_file_costs_only_its_record(server, caplog):
    del server.pages[FILES + "a.dat"]
    folder = download("demodb", server=server.url)
    assert sorted(file.name for file in folder.iterdir()) == ["b.hea", "b_1.dat", "b_1.hea"]
    assert "leaving out the record a" in caplog.text


@pytest.mark.parametrize(("version_noted", "records"), [(True, []), (False, ["b"])])
def test_files_already_there_are_checked(server, version_noted, records):
    folder = download("demodb", server=server.url)
    (folder / "a.dat").write_bytes(b"damaged")
    if not version_noted:
        (folder.parent / ".demodb.version").unlink()
    download("demodb", records, server=server.url)
    assert read(folder / "a").seconds == 8
    assert [server.requests.count(FILES + name) for name in ("a.dat", "b_1.dat")] == [2, 1]


def test_another_version_is_set_aside(server, caplog):
    folder = download("demodb", server=server.url)
    newer = {"RECORDS": b"a", "a.hea": b"a 1 360\na.dat 16\n", "a.dat": bytes(720)}
    server.pages |= {f"/files/demodb/2.0/{name}": content for name, content in newer.items()}
    assert download("demodb/2.0", server=server.url) == folder
    assert [read(path).seconds for path in find_inputs([folder])] == [1]
    assert read(folder.with_name("demodb-1.0.0") / "b").seconds == 8
    assert "held version 1.0.0" in caplog.text
