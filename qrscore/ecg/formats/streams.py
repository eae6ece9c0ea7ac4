"""Text in which the values of several sensors are mixed, rewritten as a table of one.

Another sensor's lines are emptied rather than removed, so that messages give true line numbers.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...support.errors import InputError
from .cells import is_comment, split
from .columns import HEAD_ROWS
from .layout import Layout
from .leads import find_lead, is_ecg, is_flag, is_sensor

_MAX_TAGS = 32
_TAG_TITLE = re.compile(r"(sensor|ch|chan|channel|stream|lead|signal)[ _]?(id|name|type|no)?", re.I)
_VAGUE_TITLE = re.compile(r"type|kind|tag|source|src|id$", re.I)
_LABEL = r"([^\W\d][\w.+()\[\]µ-]{0,40}(?: [^\W\d]+){0,4}?(?: ?[(\[]\w+[)\]])?)\"? *[:=] *\"?"
_VALUE = r"((?:0x[\da-f]+|[-+]?\d*{}?\d+(?:e[-+]?\d+)?|nan|ovf|inf)(?: ?[muµμ]V)?)(?![\w:])"
_UNLABELLED = re.compile(r"(?<![\w.])[-+]?\d[\w:.+-]*")
# A number with a leading zero is a group of thousands, as in 1,700,000,004.
_PACKED_CELL = re.compile(r"(?!.*\d[, ]0\d\d)[\[(]?\s*(-?[\d.]+[ ,;|]+){3,}-?[\d.]+\s*[\])]?")


@dataclass(frozen=True)
class Rewrite:
    """What to make of each `line`, the new columns' `titles`, and what is left of `--lead`."""

    line: Callable[[str], str]
    lead: str | None
    titles: Sequence[str] = ()
    label: str = ""


def by_label(lines: list[str], lead: str | None) -> Rewrite | None:
    """For lines such as `pot:300,ecg:512`, in which the labels may come and go."""
    numbered = (line for line in lines if re.search(r"\d", line) and not is_comment(line))
    sample = list(islice(numbered, 200))
    fractions = set(re.findall(r"[:=] *(-?0,\d+|-?\d+,0\d+)", text := "\n".join(sample)))
    mark = "," if "." not in text and len(fractions) > 5 else r"\."
    pair = re.compile(r"(?<!\w)" + _LABEL + _VALUE.format(mark), re.I)
    later = sample[len(sample) // 2 :]
    if sum(bool(pair.search(line)) for line in later) <= len(later) / 2:
        return None

    sample += islice(numbered, HEAD_ROWS)
    rows = [row for line in sample if (row := dict(pair.findall(line)))]
    counts = Counter(label for row in rows for label in row)
    labels = [label for label, count in counts.items() if count > 2]
    usual = [label for label in labels if counts[label] > 0.9 * len(rows)]
    key = _named(labels, lead) or next(iter(usual), None) or _choose("its labels", labels, lead)
    if key not in usual:
        lead = key
    together = Counter(label for row in rows if key in row for label in row)
    titles = [label for label in labels if together[label] > counts[key] / 2]

    def tabulate(line: str) -> str:
        values = dict(pair.findall(line))
        if is_comment(line) or not values:
            return line
        if key not in values:
            return f"# {line}"  # it may state the rate
        others = _UNLABELLED.findall(pair.sub(" ", line))
        return "\t".join([*(values.get(title, "") for title in titles), *others, ""])

    return Rewrite(tabulate, lead, titles)


def by_packed_cell(lines: list[str], lead: str | None) -> Rewrite | None:
    """For lines such as `40,"[5, 9, 0, -5]"`, with a packet of samples in one cell."""
    sample = [line for line in lines[:200] if re.search(r"\d", line)][-20:]
    for separator in "\t;,":
        rows = [split(line, separator) for line in sample]
        packed = sum(len(row) > 1 and any(map(_PACKED_CELL.fullmatch, row)) for row in rows)
        if packed > len(rows) / 2 or sum(", " in x and x.endswith("]") for x in sample) > 10:
            return Rewrite(lambda line: re.sub(r'[\s,;|"\[\]]+(?![(\w]*\))', "\t", line), lead)
    return None


def by_tag(layout: Layout, lead: str | None, lines: Callable[[], Iterable[str]]) -> Rewrite | None:
    """For a table with a column that says whose value each row holds. `lines` reads them all."""
    found = [i for i in range(layout.width) if _tells_sensors_apart(layout, i)]
    if not found:
        return None
    index = max(found, key=lambda i: any(map(is_ecg, layout.cells(i))))
    preamble = set(layout.preamble)

    def tag_of(line: str) -> str | None:
        row = split(line, layout.separator)
        is_row = len(row) > max(index, 1) and line not in preamble and not is_comment(line)
        return row[index] if is_row else None

    tags = _commonest(layout.cells(index))
    if not _named(tags, lead):  # one sensor's rows may all come after another's
        tags = _commonest(map(tag_of, lines()))
        if len(tags) == 1:
            return None
    column = f"column {layout.titles[index]!r}" if layout.titles[index] else f"column {index + 1}"
    if lead is None or find_lead(layout.titles, lead) is None or lead.isdecimal():
        tag, lead = _choose(column, tags, lead), None if len(tags) > 1 or lead in tags else lead
    else:
        tag = _choose(column, tags, None)
    wanted = _folded(tag)

    def keep(line: str) -> str:
        return line if (own := tag_of(line)) is None or _folded(own) == wanted else ""

    return Rewrite(keep, lead, label=tag)


def _commonest(tags: Iterable[str | None]) -> list[str]:
    """The different tags in order of appearance, but rare ones last, as they may be garbled."""
    counts = Counter(filter(None, tags))
    return sorted(counts, key=lambda tag: counts[tag] < 3)


def _folded(tag: str) -> str:
    return tag.strip(" .:*").casefold()


def _named(tags: list[str], lead: str | None) -> str | None:
    """The tag that `lead` names, or without one the first that is an ECG."""
    if lead is None:
        return next(filter(is_ecg, tags), None)
    found = find_lead(tags, lead, by_number=False)
    return None if found is None else tags[found]


def _choose(teller: str, tags: list[str], lead: str | None) -> str:
    if tag := _named(tags, lead):
        return tag
    if lead is not None and (found := find_lead(tags, lead)) is not None:
        return tags[found]
    raise InputError(
        f"it mixes the rows of several sensors, told apart by {teller}; "
        f"give --lead one of: {', '.join(tags[:_MAX_TAGS])}"
    )


def _tells_sensors_apart(layout: Layout, index: int) -> bool:
    """Whether a column names sensors, rather than an activity, a flag or a kind of beat."""
    cells, title = np.array(layout.cells(index)), layout.titles[index]
    tags = set(cells.tolist()) - {""}
    signals = [c for c in layout.columns if c.index != index and not c.counts_up and not c.is_time]
    if not signals or not 0 < len(tags) <= _MAX_TAGS or np.mean(cells == "") > 0.1:
        return False
    worded = all(column.index != index for column in layout.columns)
    named = all(map(is_sensor, tags)) or any(is_sensor(tag) and is_ecg(tag) for tag in tags)
    if named and not any(is_ecg(c.label) for c in signals):
        return True
    signal = max(signals, key=lambda c: (is_ecg(c.label), c.levels > _MAX_TAGS))
    if _TAG_TITLE.fullmatch(title) and (worded or signal.levels > _MAX_TAGS):
        return True

    # Failing names, the signal leaps where the tag changes, and is smooth within each tag.
    switches = np.flatnonzero(cells[1:] != cells[:-1])
    if (
        is_flag(title)
        or len(switches) < (6 if worded or _VAGUE_TITLE.search(title) else 50)
        or signal.levels <= len(tags)
    ):
        return False
    own_step = np.full(len(cells), np.nan)
    for tag in tags:
        rows = np.flatnonzero(cells == tag)
        own_step[rows[1:]] = np.abs(np.diff(signal.head[rows]))
    leaps = np.abs(np.diff(signal.head))[switches]
    known = np.isfinite(leaps + own_step[switches])
    taking_turns = worded and len(switches) > 0.9 * len(cells)
    return bool(
        leaps[known].sum() > (1.2 if taking_turns else 2.5) * own_step[switches][known].sum()
    )
