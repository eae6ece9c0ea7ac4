import html
import json
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from qrscore.api import reporting
from qrscore.api.reporting import report
from qrscore.cli import main
from qrscore.ecg.report import Lane
from qrscore.ecg.synthetic import synthetic
from qrscore.golden.detector import BEAT
from qrscore.support.errors import InputError

RECORDING, PEAKS = synthetic(120, bpm=60, ectopic=0, variability=0)


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("rest.csv", RECORDING.millivolts[:7200], "%.3f", header="fs = 360\nECG (mV)")
    return tmp_path / "rest.csv"


def page_data(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])


@pytest.mark.parametrize(
    ("words", "name"),
    [([], "rest.html"), (["--out", "a"], "a/rest.html"), (["--out", "b.html"], "b.html")],
)
def test_the_page_is_one_file_that_needs_no_other(file, capsys, words, name):
    assert main(["report", str(file), *words]) == 0
    assert capsys.readouterr().out == f"{name}\n"
    page = (file.parent / name).read_text(encoding="utf-8")
    assert not re.search(r"https?:|\b(src|href)=\"|url\(|@import", page)
    assert len(page_data(page)["beats"]["time"]) == 20


def test_json_gives_the_figures_and_no_page(file, capsys):
    assert main(["report", str(file), "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert (figures["beats"], figures["score"]) == (20, None)
    assert figures["hrv"]["mean_bpm"] == pytest.approx(60, abs=0.1)
    assert list(file.parent.iterdir()) == [file]


def test_the_page_never_replaces_its_input(file, capsys):
    before = file.rename("rest.html").read_bytes()
    assert main(["report", "rest.html"]) == 2
    assert "is an input" in capsys.readouterr().err
    assert file.with_suffix(".html").read_bytes() == before


@pytest.mark.parametrize("start_s", [0, 95])
def test_stages_line_up_with_the_beats(monkeypatch, start_s):
    monkeypatch.setattr(reporting, "TRACE_S", 20)
    result = report(RECORDING, start_s=start_s)
    lanes = {lane.name: lane for lane in result.lanes}
    shown = result.beats.sample - start_s * 360
    marked = np.flatnonzero(lanes["decision"].values & BEAT)
    assert marked.tolist() == shown[(shown >= 0) & (shown < 20 * 360)].tolist()
    assert [lane.name for lane in lanes["magnitude"].thresholds] == ["threshold"]
    assert len(result.beats) == len(PEAKS)


def test_the_page_leads_with_three_figures_the_ecg_and_the_stage_that_decides(core):
    page = report(RECORDING.millivolts[:3600], fs=360, reference=PEAKS[:10], core=core).html()
    leading = page[page.index("<body>") : page.index("<details>")]
    assert re.findall("<dt>(.*?)</dt>", leading) == ["Beats", "Errors", "Heart rate"]
    ecg, stage, trend = re.findall("<figcaption><b>(.*?)</b>", leading)
    assert (ecg, trend) == ("ECG", "RR trend")
    assert stage == {"swt": "magnitude", "multiband": "score"}.get(core, stage)


def test_a_start_past_the_end_is_refused():
    with pytest.raises(InputError, match="lasts 120 s"):
        report(RECORDING, start_s=120)


def test_noise_becomes_spans_of_time():
    noise = Lane("noise", "", 2, np.array([4, 4, 0, 0, 4]))
    assert page_data(replace(report(RECORDING), noise=noise).html())["noise"] == [[0, 1], [2, 2.5]]


def test_no_beats_is_a_normal_result():
    result = report(np.zeros(3600), fs=360)
    assert result.figures()["hrv"]["sdnn_ms"] is None
    assert "nan" not in re.search(r"<dl.*</dl>", result.html(), re.S)[0]


def test_names_stay_text():
    page = report(replace(RECORDING, name="<i>&", lead="</script>")).html()
    assert "<i>" not in page
    assert "lead &lt;/script&gt;" in page


# Runs inside the page's own module, after its first drawing.
USER = """
const seen = [lanes[0][0].values[1000].toFixed(3)];
const note = () => seen.push(element("status").textContent);
const forward = ["next-error", "next-error", "next-error"];
for (const id of [...forward, "previous-error", "next-beat", "zoom-all"]) {
  element(id).click();
  note();
}
for (const place of ["#100", "1:00"]) {
  element("go").value = place;
  element("go").dispatchEvent(new Event("change"));
  note();
}
document.title = JSON.stringify(seen);
"""


def browse(tool, folder, result, script):
    """What the script leaves in the page's title."""
    page = folder / "page.html"
    head, end, tail = result.html().rpartition("</script>")
    page.write_text(head + script + end + tail, encoding="utf-8")
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--dump-dom"]
    flags += ["--virtual-time-budget=10000", f"--user-data-dir={folder / 'profile'}"]
    dom = subprocess.run(
        [tool("chromium"), *flags, page.as_uri()], capture_output=True, check=True, timeout=120
    ).stdout.decode()
    return json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1]))


@pytest.mark.slow
def test_a_browser_jumps_from_error_to_error_and_to_any_beat(tool, tmp_path):
    truth = np.r_[np.delete(PEAKS, 80), 30 * 360]  # a false beat at 80.5 s, a missed one at 30 s
    sample, *seen = browse(tool, tmp_path, report(RECORDING, reference=truth), USER)
    assert float(sample) == pytest.approx(RECORDING.millivolts[1000], abs=0.003)
    missed, false = "Error 1 of 2: missed beat at 0:30.0", "Error 2 of 2: false beat at 1:20."
    expected = [
        missed,
        false,
        missed,
        false,
        "Beat 82 ",
        "Beat 82 ",
        "Beat 100 at 1:39.",
        "0:55.0 to 1:05.0",
    ]
    assert [text[: len(start)] for text, start in zip(seen, expected, strict=True)] == expected


def classified():
    """A report whose beat 11 is a premature V and beat 51 an S, with the first two unknown."""
    result = report(RECORDING)
    classes, rr_ms = np.full(len(result.beats), "N"), result.beats.rr_ms.copy()
    classes[[0, 1, 10, 50]] = "", "", "V", "S"
    rr_ms[10:12] = 600, 1400
    reliable = np.isfinite(rr_ms)
    return replace(
        result, beats=replace(result.beats, rr_ms=rr_ms, reliable=reliable, classes=classes)
    )


def test_nn_figures_leave_out_both_sides_of_any_beat_that_is_not_normal():
    figures = classified().figures()
    assert figures["classes"] == {"N": 116, "S": 1, "V": 1, "unknown": 2}
    assert figures["nn"].keys() == figures["hrv"].keys()
    assert (figures["nn"]["intervals"], figures["nn"]["excluded"]) == (113, 6)
    assert figures["nn"]["rmssd_ms"] < 5 < 80 < figures["hrv"]["rmssd_ms"]
    assert report(RECORDING).figures()["nn"] is None


@pytest.mark.slow
def test_a_browser_steps_through_ectopic_beats_from_the_keyboard(tool, tmp_path):
    script = """document.title = JSON.stringify([..."eeew"].map((key) => {
      dispatchEvent(new KeyboardEvent("keydown", { key }));
      return element("status").textContent.split(", ")[1];
    }));"""
    expected = ["ventricular (ectopic 1 of 2)", "supraventricular (ectopic 2 of 2)"]
    assert browse(tool, tmp_path, classified(), script) == expected * 2


@pytest.mark.slow
def test_a_browser_marks_an_unknown_class_and_draws_what_is_unfolded(tool, tmp_path):
    script = """
    const pixels = (canvas, name) => {
      const wanted = colour(name).match(/\\w\\w/g).map((hex) => parseInt(hex, 16));
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.some((_, i) => i % 4 === 0 && wanted.every((value, k) => data[i + k] === value));
    };
    const folded = [canvases.at(-1), element("histogram")];
    const seen = [pixels(canvases[0], "unknown"), ...folded.map((c) => pixels(c, "grid"))];
    show(20, 10);
    for (const fold of document.querySelectorAll("details")) fold.open = true;
    await new Promise((resolve) => setTimeout(resolve, 100));
    seen.push(pixels(canvases[0], "unknown"), ...folded.map((c) => pixels(c, "grid")));
    document.title = JSON.stringify(seen);
    """
    assert browse(tool, tmp_path, classified(), script) == [True, False, False, False, True, True]
