"""The tables of docs/results.md.

To add one, put it in `TABLES`, and `{{ table("its name") }}` with its method in `results.md.j2`.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from ..api.characterizing import TESTS
from ..ecg.datasets import DS2, NOISE_LEVELS, SETS
from ..ecg.score import Score
from ..ecg.tuning_split import KEPT_OUT
from ..ecg.tuning_split import RECORDS as TRAINING
from ..golden.units import RATE
from ..hdl.core import clocks_per_sample
from ..ip.synthesis import area, routed
from . import accuracy, activity, classes, hard_hearts, published, reading, speed, trust
from .table import Column, Table
from .variants import CLASSIFIERS, PEER_ROWS, TRAINED_CORES, Row, core_rows

TRAINED, PARTLY_TUNED = "†", "‡"
_ALSO_TUNED = {"derivative": ("svdb",)}  # beside `mitdb` and the noise of `nstdb`
_RECORDS_IN_A_LINE = 12

# Several columns come from one run of each of these.
_area, _classes, _csv = cache(area), cache(classes.on_ds2), cache(reading.csv_reading)
_motion, _faults = cache(trust.motion_coverage), cache(trust.der_under_faults)
_usage, _outcomes = cache(speed.usage), cache(hard_hearts.simulator_outcomes)
_activity = cache(activity.on_synthetic_ecg)


@cache
def scores(row: Row, folder: Path) -> accuracy.Scores:
    return accuracy.measure(row.detector, folder, dict(row.settings))


def scored(heading: str, name: str, figure: str, digits: int = 2, *endings: str) -> Column:
    """One figure of `Score`, over the records of a set whose names have one of these endings."""

    def measure(row: Row, data: Path) -> str:
        return f"{getattr(scores(row, data / name).total(*endings), figure):.{digits}f}"

    return Column(heading, measure, (name,))


def _errors(name: str) -> Column:
    """The DER on a whole set, marked where that is no clean test of the core."""
    plain = scored(f"`{name}`", name, "der")

    def mark(row: Row) -> str:
        trained = set(TRAINING.get(name, ()) if row.detector in TRAINED_CORES else ())
        if trained >= set(SETS[name].records):
            return TRAINED
        tuned = name in ("mitdb", "nstdb", *_ALSO_TUNED.get(row.detector, ()))
        return PARTLY_TUNED if row not in PEER_ROWS and (tuned or trained) else ""

    return Column(plain.heading, lambda row, data: plain.measure(row, data) + mark(row), (name,))


def _resource(heading: str, field: str, form: str = "") -> Column:
    return Column(heading, lambda row, _: format(getattr(_area(row.params), field), form))


def _fmax(heading: str, family: str) -> Column:
    def measure(row: Row, _: Path) -> str:
        mhz = routed(row.params, family).fmax_mhz
        return f"{mhz:.0f}" if mhz else "does not fit"

    return Column(heading, measure)


def _switching(heading: str, field: str, form: str) -> Column:
    return Column(heading, lambda row, _: format(getattr(_activity(row.params), field), form))


def _coverage(heading: str, k: int) -> Column:
    return Column(heading, lambda row, data: f"{_motion(row.detector, data)[k]:.1f}", ("motion",))


def _fault(title: str) -> Column:
    return Column(title, lambda row, data: f"{_faults(row.detector, data)[title]:.2f}", ("mitdb",))


def _simulated(test: str) -> Column:
    return Column(f"`{test}`", lambda row, _: hard_hearts.summary(_outcomes(row.detector), test))


def _tachycardia(row: Row, data: Path) -> str:
    counts = list(hard_hearts.tachycardia_counts(row.detector, data))
    return f"{min(counts):.0f} to {max(counts):.0f}"


def _classed(heading: str, figure: Callable[[classes.Classes], float], digits: int = 1) -> Column:
    def measure(row: Row, data: Path) -> str:
        return f"{figure(_classes(row.detector, data)):.{digits}f}"

    return Column(heading, measure, ("mitdb",))


def _software_seconds(row: Row, data: Path) -> str:
    return f"{scores(row, data / 'mitdb').seconds:.1f}"


def _against_sleepecg(row: Row, data: Path) -> str:
    ours, theirs = (scores(r, data / "mitdb").seconds for r in (row, Row("SleepECG", "SleepECG")))
    return f"{ours / theirs:.1f}×"


def _engine(name: str) -> Column:
    def measure(row: Row, data: Path) -> str:
        if row in PEER_ROWS:
            return ""
        if name == "golden":
            run = scores(row, data / "mitdb")
            return f"{run.samples / run.seconds / 1000:,.0f}"
        return f"{speed.samples_per_second(row.detector, name, data / 'mitdb') / 1000:.1f}"

    return Column(f"`{name}`", measure, ("mitdb",), timed=True)


def _command_seconds(row: Row, data: Path) -> str:
    seconds = _usage(row.label.strip("`"), data / "mitdb").seconds
    return f"{seconds:.2f}" if seconds < 10 else f"{seconds:.0f}"


def _command_memory(row: Row, data: Path) -> str:
    return f"{_usage(row.label.strip('`'), data / 'mitdb').megabytes:.0f}"


def _read(heading: str, field: str, form: str) -> Column:
    return Column(heading, lambda *_: form.format(getattr(_csv(), field)), timed=True)


def _beside_the_paper(records: list[str]) -> Table:
    def column(record: str) -> Column:
        def measure(row: Row, data: Path) -> str:
            score: Score = scores(row, data / "mitdb").records[record]
            return f"{score.fn} / {score.fp}"

        return Column(record, measure, ("mitdb",))

    theirs = ["{} / {}".format(*published.DERIVATIVE[record]) for record in records]
    rows = [Row("`derivative`", "derivative")]
    return Table("published", "Record", rows, [*map(column, records)], {"Published": theirs})


TABLES = [
    Table(
        "errors",
        "Detector",
        core_rows(lean=True) + PEER_ROWS,
        [
            _errors("mitdb"),
            scored("DS2", "mitdb", "der", 2, *DS2),
            *map(_errors, ("nstdb", "cpsc2019", "cpsc2021", "cudb", "svdb")),
        ],
    ),
    Table(
        "area",
        "Core",
        core_rows(lean=True, classes=True),
        [
            Column("Latency, ms", lambda row, _: f"{row.params.latency * 1000 / RATE:.0f}"),
            _resource("LUTs", "luts"),
            _resource("Flip-flops", "flip_flops"),
            _resource("RAMB18", "block_rams"),
            _resource("DSPs", "dsps"),
        ],
    ),
    Table(
        "delay",
        "Core",
        core_rows(),
        [
            scored("Median delay, ms", "mitdb", "delay_median_ms", 0, *DS2),
            scored("Spread, ms", "mitdb", "delay_spread_ms", 0, *DS2),
            scored("From −50 to +35 ms, %", "mitdb", "on_time", 1, *DS2),
        ],
    ),
    Table(
        "reliable",
        "Core",
        core_rows(),
        [
            scored("Wrong, DS2", "mitdb", "wrong_among_reliable", 2, *DS2),
            scored("NN kept, DS2", "mitdb", "nn_kept", 1, *DS2),
            scored("Wrong, `nstdb`", "nstdb", "wrong_among_reliable"),
            scored("NN kept, `nstdb`", "nstdb", "nn_kept", 1),
            Column(
                "No heart",
                lambda row, data: str(trust.reliable_with_no_heart(row.detector, data)),
                ("nstdb",),
            ),
            _coverage("Unreadable, covered", 0),
            _coverage("Clean or mild, covered", 1),
        ],
    ),
    Table("faults", "Fault", core_rows(), [*map(_fault, trust.FAULTS)], transposed=True),
    Table("simulator", "Core", core_rows(), [*map(_simulated, TESTS)]),
    Table(
        "hard",
        "Core",
        core_rows(),
        [
            Column("Tachycardia counted, %", _tachycardia, ("ec13",)),
            Column(
                "Pulses vouched for",
                lambda row, data: str(hard_hearts.vouched_pulses(row.detector, data)),
                ("bedside",),
            ),
            *(scored(f"`{n}`, kept out", n, "der", 2, *kept) for n, kept in KEPT_OUT.items()),
        ],
    ),
    Table(
        "classes",
        "Core",
        [Row(f"`{core}`", core) for core in CLASSIFIERS],
        [
            _classed("V Se", lambda found: found.total().v_se),
            _classed("V +P", lambda found: found.total().v_ppv),
            _classed("S Se", lambda found: found.total().s_se),
            _classed("S +P", lambda found: found.total().s_ppv),
            _classed("S Se without 232", lambda found: found.total(without="232").s_se),
            _classed("RMSSD right, from N beats", lambda found: len(found.right_nn), 0),
            _classed("From all beats", lambda found: len(found.right_without), 0),
        ],
        published.CLASSES,
    ),
    Table(
        "detail",
        "Detector",
        core_rows() + PEER_ROWS,
        [
            scored("Missed", "mitdb", "fn", 0),
            scored("False", "mitdb", "fp", 0),
            scored("Se, %", "mitdb", "se"),
            scored("+P, %", "mitdb", "ppv"),
            scored("Within 10 ms, %", "mitdb", "within_10_ms", 1),
            scored("Timing SD, ms", "mitdb", "timing_sd_ms", 1),
            *(scored(f"{db} dB", "nstdb", "der", 2, ending) for db, ending in NOISE_LEVELS.items()),
        ],
    ),
    Table(
        "clock",
        "Core",
        core_rows(),
        [
            Column("Most clocks per sample", lambda row, _: str(clocks_per_sample(row.params))),
            _resource("Artix-7 logic delay, ns", "logic_delay_ns", ".1f"),
            _fmax("iCE40 UP5K Fmax, MHz", "ice40"),
            _fmax("ECP5 Fmax, MHz", "ecp5"),
        ],
    ),
    Table(
        "activity",
        "Core",
        core_rows(),
        [
            _switching("Toggles a sample", "toggles_per_sample", ",.0f"),
            _switching("RAM enables a sample", "enables_per_sample", ",.0f"),
            _switching("Toggles an idle clock", "toggles_per_idle_clock", "g"),
            _switching("RAM enables an idle clock", "enables_per_idle_clock", "g"),
        ],
    ),
    Table(
        "speed",
        "Detector",
        core_rows() + PEER_ROWS,
        [
            Column("Software, s", _software_seconds, ("mitdb",), timed=True),
            Column("Against SleepECG", _against_sleepecg, ("mitdb",), timed=True),
            *map(_engine, ("golden", *speed.ENGINE_SAMPLES)),
        ],
    ),
    Table(
        "commands",
        "Command",
        [Row(f"`{line}`", core) for line, core in speed.COMMANDS.items()]
        + [Row(speed.SLEEPECG, "SleepECG")],
        [
            Column("Time, s", _command_seconds, ("mitdb",), timed=True),
            Column("Peak memory of a process, MB", _command_memory, ("mitdb",), timed=True),
        ],
    ),
    Table(
        "reading",
        "File",
        [Row(f"{reading.HOURS} hours of CSV, with a time column")],
        [
            _read("Processor time, s", "seconds", "{:.2f}"),
            _read("Against `pandas.read_csv`", "ratio", "{:.2f}×"),
            _read("Time, against a tenth of its rows", "time_growth", "{:.1f}×"),
            _read("Memory, against that tenth", "memory_growth", "{:.1f}×"),
        ],
    ),
    *(
        _beside_the_paper(list(published.DERIVATIVE)[k : k + _RECORDS_IN_A_LINE])
        for k in range(0, len(published.DERIVATIVE), _RECORDS_IN_A_LINE)
    ),
]
