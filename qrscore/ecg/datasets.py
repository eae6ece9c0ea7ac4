"""The sets of recordings that the results and the weights come from, and how to get each."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from ..support.errors import InputError
from .physionet import PHYSIONET, downloads, fetch_database
from .tuning_split import RECORDS as TUNING

log = logging.getLogger(__name__)

DS2 = (
    *("100", "103", "105", "111", "113", "117", "121", "123", "200", "202", "210"),
    *("212", "213", "214", "219", "221", "222", "228", "231", "232", "233", "234"),
)
"""The judging half of de Chazal et al.'s split of `mitdb`. No weight is trained on it."""

NOISE_LEVELS = {"24": "e24", "18": "e18", "12": "e12", "6": "e06", "0": "e00", "−6": "e_6"}
"""Signal to noise in dB, and how the names of the noise stress records end."""

_HARD_STRIPS = (
    *(126, 224, 260, 502, 553, 619, 687, 719, 949, 986, 1046, 1110, 1224, 1235, 1306, 1389, 1493),
    *(1564, 1643, 1660, 1668, 1674, 1849, 1934, 1973),
)
_BEDSIDE = (
    *(1003, 1016, 1020, 1023, 1032, 1033, 1036, 1069, 1073, 1169, 1195, 1388, 1456, 1503, 1565),
    *(1683, 1715, 1774, 1807, 1900, 1954, 1998, 2063, 2164, 2201, 2209, 2277, 2283, 2327, 2384),
    *(2469, 2552, 2602, 2664, 2728, 2733, 2800, 2839, 2879, 2886, 2923, 3188, 41024, 41081),
    *(41173, 41778, 42228, 43247),
)
_EXERCISES = ("arms", "rest", "run", "squat", "walk")


@dataclass(frozen=True)
class DataSet:
    """Its records are named, so that a folder with more in it gives the same figures."""

    title: str
    records: Sequence[str]
    physionet: str = ""
    """The database and version to download. A set with none must be converted by hand."""
    origin: str = ""
    """Where such a set is published."""
    differs: str = ""
    """How our copy differs from the published one."""
    labels: str = "atr"
    """The extension of the file that labels each record."""
    unlabelled: Sequence[str] = ()
    """Further records, which have no such file."""

    @property
    def source(self) -> str:
        return f"`qrscore download {self.physionet}`" if self.physionet else self.origin


SETS = {
    "mitdb": DataSet(
        "MIT-BIH Arrhythmia Database",
        sorted([*TUNING["mitdb"], *DS2, "102", "104", "107", "118", "119", "217"]),
        "mitdb/1.0.0",
    ),
    "nstdb": DataSet(
        "MIT-BIH Noise Stress Test",
        [f"{base}{ending}" for base in (118, 119) for ending in NOISE_LEVELS.values()],
        "nstdb/1.0.0",
        unlabelled=("em", "ma", "bw"),
    ),
    "svdb": DataSet("MIT-BIH Supraventricular Arrhythmia Database", TUNING["svdb"], "svdb/1.0.0"),
    "nsr": DataSet("QT Database, normal sinus excerpts", TUNING["nsr"], "qtdb/1.0.0"),
    "st-t": DataSet("QT Database, European ST-T excerpts", TUNING["st-t"], "qtdb/1.0.0"),
    "ludb": DataSet("Lobachevsky University Database", TUNING["ludb"], "ludb/1.0.1", labels="ii"),
    "cudb": DataSet(
        "Creighton University Ventricular Tachyarrhythmia Database",
        TUNING["cudb"],
        "cudb/1.0.0",
        differs="Ours lacks the rhythm marks, and leaves every stretch of over 3 s with no beat "
        "mark unscored. Figures on the published one will differ",
    ),
    "cpsc2021": DataSet(
        "China Physiological Signal Challenge 2021", TUNING["cpsc2021"], "cpsc2021/1.0.0"
    ),
    "cpsc2019": DataSet(
        "China Physiological Signal Challenge 2019",
        [f"{n:05}" for n in (*range(1, 100, 2), *_HARD_STRIPS)],
        origin="The challenge's training set, at 2019.icbeb.org",
        differs="Converted to WFDB, with each strip's first and last 0.5 s between `[` and `]`",
    ),
    "motion": DataSet(
        "Kalouskova's recordings at rest and in exercise",
        [f"{who:02}_{k:02}_{what}" for who in (1, 4, 7) for k in (1, 2, 3) for what in _EXERCISES],
        origin="The GitHub repository kalouskova/DP",
        differs="Converted to WFDB at a nominal gain, so figures on another conversion may differ. "
        "Each `.grades` file is a CSV of first sample, end sample and grade",
        labels="grades",
    ),
    "tele": DataSet(
        "TELE ECG Database",
        [f"t{n:03}" for n in range(1, 250, 2)],
        origin="Harvard Dataverse, doi:10.7910/DVN/QTG0EP",
        differs="Converted to WFDB, with the scorers' artefact mask between `[` and `]`",
    ),
    "bedside": DataSet(
        "PhysioNet/CinC Challenge 2014, second training set",
        [str(n) for n in _BEDSIDE],
        origin="PhysioNet's challenge-2014/1.0.0",
        differs="Cut down to the first signal of each record, which is its ECG",
    ),
    "ec13": DataSet(
        "ANSI/AAMI EC13 Test Waveforms",
        [],
        "aami-ec13/1.0.0",
        unlabelled=("aami4b_h", "aami4b_d"),
    ),
}


@contextmanager
def gathered(
    names: Iterable[str], data: Path | None, server: str | None = PHYSIONET
) -> Iterator[Path]:
    """A folder with one folder of records for each of these sets that can be had.

    A set is taken from `data`, or from an earlier download, or else from `server`, unless that is
    None. One that cannot be had is left out, with a warning that says how to get it.
    """
    with TemporaryDirectory() as scratch:
        for name in dict.fromkeys(names):
            try:
                files = _find_or_fetch(name, data, server)
            except InputError as error:
                log.warning("leaving out %s: %s", name, error)
                continue
            # Links bring the records of a database with subfolders side by side.
            (folder := Path(scratch, name)).mkdir()
            for file in files:
                (folder / file.name).symlink_to(file.absolute())
        yield Path(scratch)


def _find_or_fetch(name: str, data: Path | None, server: str | None) -> list[Path]:
    wanted = SETS[name]
    database = wanted.physionet.partition("/")[0] or name
    folders = [data / name, data / database] if data else []
    for folder in (*folders, downloads() / database):
        with suppress(InputError):
            return _files(wanted, folder)
    if wanted.physionet and server:
        records = [*wanted.records, *wanted.unlabelled]
        folder = fetch_database(
            wanted.physionet, downloads(), records, server, annotators=[wanted.labels]
        )
        return _files(wanted, folder)

    cure = f"Run {wanted.source}"
    if not wanted.physionet:
        cure = f"Source: {wanted.origin}. Ours: {wanted.differs}"
    place = (data or downloads()) / name
    raise InputError(f"{place} lacks some or all of its {len(wanted.records)} records. {cure}")


def _files(wanted: DataSet, folder: Path) -> list[Path]:
    """Every file of the set's records, from anywhere under the folder."""
    records = {*wanted.records, *wanted.unlabelled}
    files = {file.name: file for file in sorted(folder.rglob("*.*")) if file.stem in records}
    needed = [f"{record}.{kind}" for record in sorted(records) for kind in ("hea", "dat")]
    needed += [f"{record}.{wanted.labels}" for record in wanted.records]
    if lacking := [file for file in needed if file not in files]:
        raise InputError(f"{folder} has no {lacking[0]}")
    return list(files.values())
