"""`qrscore score`"""

import argparse
import json
import logging
import math
from pathlib import Path

from ..api.delays import Lags, suggest_delay
from ..api.scoring import Score, Scorer, annotated_records
from . import options
from .batch import Batch

log = logging.getLogger(__name__)

# Heading: (figure, format)
COLUMNS = {
    "TP": ("tp", "d"),
    "FN": ("fn", "d"),
    "FP": ("fp", "d"),
    "Se %": ("se", ".2f"),
    "+P %": ("ppv", ".2f"),
    "DER %": ("der", ".2f"),
    "mean ms": ("timing_mean_ms", "z.1f"),
    "SD ms": ("timing_sd_ms", ".1f"),
    "±10 ms %": ("within_10_ms", ".1f"),
    "wrong RR %": ("wrong_among_reliable", ".2f"),
    "NN kept %": ("nn_kept", ".1f"),
}
CLASS_COLUMNS = {
    "V Se %": ("v_se", ".2f"),
    "V +P %": ("v_ppv", ".2f"),
    "S Se %": ("s_se", ".2f"),
    "S +P %": ("s_ppv", ".2f"),
}
DELAY_COLUMNS = {
    "delay ms": ("delay_median_ms", "z.0f"),
    "IQR ms": ("delay_spread_ms", ".1f"),
    "on time %": ("on_time", ".1f"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_inputs(parser)
    options.add_engine(parser)
    options.add_verilog(parser)
    options.add_log(parser)
    options.add_json(parser)
    parser.add_argument(
        "--from",
        dest="from_s",
        type=_seconds,
        default=0.0,
        metavar="SECONDS",
        help="score from here on; ANSI/AAMI EC57 starts at 300",
    )
    parser.add_argument(
        "--annotator", metavar="EXT", help="the reference; default: atr, or else the lead's name"
    )
    parser.add_argument(
        "--test-dir", type=Path, metavar="DIR", help="score DIR/<name>.qrs instead of a core"
    )
    parser.add_argument(
        "--test-annotator", metavar="EXT", help="those files' extension, if not qrs"
    )


def run(args: argparse.Namespace) -> int:
    batch = Batch(args, annotated_records(args.inputs, args.annotator))
    keywords = options.keywords(args)
    tested = args.test_dir, args.test_annotator, options.beat_log(args, len(batch.records))
    scorer = Scorer([*batch.records.values()], args.annotator, args.from_s, *tested, keywords)
    results = dict(batch.run(scorer))
    scores = {name: result for name, (result, _) in results.items()}

    total = sum(scores.values(), Score())
    if scores and not total.tp + total.fn:
        log.warning("the reference has no beats from %g s on", args.from_s)
    if args.json:
        records = {name: result.figures() for name, result in scores.items()}
        print(json.dumps({"records": records, "total": total.figures()}, indent=2))
    elif scores:
        # Files in which every beat is N come from a plain detector, and show no classes.
        plain = not scorer.engine and all(found in "NO" for _, found in total.labels)
        confusion = None if plain else total.confusion
        columns = COLUMNS | (CLASS_COLUMNS if confusion else {})
        columns |= DELAY_COLUMNS if len(total.delays_ms) else {}
        print(_figures([*scores.items(), ("total", total)], columns))
        if confusion:
            print(f"\n{_matrix(confusion)}")
        if args.verilog:
            log.info("docs/results.md has our cores' figures and those of software peers")
    suggest_delay(sum((lags for _, lags in results.values()), Lags()))
    return 2 if batch.failed else 0


def _figures(scores: list[tuple[str, Score]], columns: dict[str, tuple[str, str]]) -> str:
    rows = [["record", *columns]]
    for name, result in scores:
        values = [(getattr(result, figure), form) for figure, form in columns.values()]
        rows.append([name, *("-" if math.isnan(v) else format(v, form) for v, form in values)])
    return _table(rows)


def _matrix(confusion: dict[str, dict[str, int]]) -> str:
    rows = [["true", *(f"as {name}" for name in "NSVFQ"), "missed"]]
    for name, counts in confusion.items():
        rows.append(["false" if name == "O" else name, *map(str, counts.values())])
    rows[-1][-1] = "-"
    return _table(rows)


def _table(rows: list[list[str]]) -> str:
    name_width = max(len(row[0]) for row in rows)
    widths = [max(10, len(heading) + 2) for heading in rows[0][1:]]
    lines = (name.ljust(name_width) + "".join(map(str.rjust, row, widths)) for name, *row in rows)
    return "\n".join(lines)


def _seconds(text: str) -> float:
    try:
        if 0 <= float(text) < 1e9:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds, such as 300")
