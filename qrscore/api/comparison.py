"""An engine against the golden model, on a recording."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Unpack

from ..ecg.beats import Beats
from ..ecg.recording import Recording
from ..sim import diff as diffs
from ..sim.design import Design
from ..sim.diff import Diff
from ..sim.engine import Engine, Golden, blocks, detect
from ..sim.rtl import Rtl
from ..sim.waveform import Expected, add_model, window
from ..support.errors import InputError
from .delays import delayed, examples
from .engines import model_of
from .logs import BeatLog, LogPath, open_log
from .options import Options, engine_for, takes_options
from .sampling import engine_input
from .sources import Source, load

log = logging.getLogger(__name__)

MODEL_OPTIONS = ("core", "settings", "model")


@takes_options(engine="rtl")
def diff(
    source: Source,
    *,
    waveforms: str | os.PathLike[str] | None = None,
    test: LogPath = None,
    test_fs: float | None = None,
    test_column: str | int | None = None,
    **options: Unpack[Options],
) -> Diff:
    """Compare an engine with the model. A mismatch leaves a VCD file in the folder `waveforms`.

    With `test`, the beats in that log are compared in place of an engine's.
    """
    recording = load(source, options)
    if beat_log := open_log(test, test_fs, test_column, options, MODEL_OPTIONS):
        return compare_log(beat_log, recording, model_alone(options))
    engine, model = engine_and_model([source], options, "rtl")
    return compare(engine, recording, None if waveforms is None else Path(waveforms), model)


def engine_and_model(
    sources: Sequence[Source], options: Mapping[str, Any], default: str
) -> tuple[Engine, Engine]:
    """The two sides. A delay of `auto` is found against the model."""
    function, delay = options.get("model"), options.get("delay")
    if delay is not None and not options.get("verilog"):
        raise InputError("here --delay moves the beats of --verilog or --test, not a model's")
    engine = engine_for({**options, "model": None, "delay": None}, default)
    design: Design | None = getattr(engine, "design", None)
    if design is None and function:
        raise InputError("--model is held against a simulation, or against a log with --test")
    model = model_of(design, function) if design else Golden(engine.params)
    return delayed(engine, delay, examples(sources, options, model)), model


def model_alone(options: Mapping[str, Any]) -> Engine:
    return engine_for({name: options.get(name) for name in MODEL_OPTIONS})


def compare_log(beat_log: BeatLog, recording: Recording, model: Engine) -> Diff:
    """Samples are counted as the log counts them."""
    params = model.params
    positions = detect(model, engine_input(model, recording))["sample"]
    expected = Beats.at_positions(params.rate, positions)
    found = beat_log.beats(recording, expected.time_s)
    length = round(recording.seconds * found.rate)
    return diffs.diff_positions(
        params, expected.moved(found.rate, 0, length).sample, found.sample, length
    )


def compare(
    engine: Engine, recording: Recording, waveforms: Path | None = None, model: Engine | None = None
) -> Diff:
    params, model = engine.params, model or Golden(engine.params)
    samples = engine_input(engine, recording)
    result = diffs.diff(engine, samples, model, to_the_end=True)
    if result.mismatch is None:
        return result
    design: Design | None = getattr(engine, "design", None)  # a board has none
    warn_of_caveat(design or engine, model)
    if waveforms is None or design is None:
        return result

    path = waveforms / f"{recording.name}.{design.name}.vcd"
    traces, fields = model.run(blocks(params, samples)), diffs.compared_fields(engine, model)
    with TemporaryDirectory() as folder:
        raw = Path(folder, "waves.vcd")
        Rtl(design).waveform(blocks(params, samples), *window(result.mismatch), raw)
        if not raw.exists():  # a design that stopped before the window
            return result
        add_model(raw, path, Expected(design, traces, result.mismatch, fields))
    return replace(result, waveform=path)


def warn_of_caveat(hardware: object, model: Engine) -> None:
    """After a mismatch, say if a board or a design may differ through no fault of its own."""
    if isinstance(model, Golden) and (reason := getattr(hardware, "why_it_may_differ", None)):
        log.warning("%s", reason)
