"""Fetching a PhysioNet database, so that each record is whole and of one version."""

import hashlib
import logging
import re
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from filelock import FileLock
from tqdm import tqdm

from ..support.errors import InputError
from ..support.files import cache_dir, replacing, write_text
from .formats.wfdb_header import read_header
from .mirror import Client, RefusedError

log = logging.getLogger(__name__)

PHYSIONET = "https://physionet.org"

_DATABASE = re.compile(r"(?P<name>\w[\w-]*)(/(?P<version>\d[\w.]*))?")
_PATH = re.compile(r"(\w[\w.+ -]*/)*\w[\w.+ -]*")


def downloads() -> Path:
    """The folder of the user's downloaded databases."""
    return cache_dir() / "data"


def fetch_database(
    database: str,
    parent: Path,
    records: Sequence[str] = (),
    server: str = PHYSIONET,
    progress: bool = False,
    annotators: Sequence[str] = (),
) -> Path:
    """Put `database`, or some `records` of it, in a folder of its name under `parent`.

    Each record comes with the annotations that the database lists, and those of `annotators`.
    Files gather in a hidden folder and move into view only once all have come, so an
    interrupted download shows nothing and the next one carries on from it.
    """
    named = _DATABASE.fullmatch(database)
    if not named:
        raise InputError(f"{database!r} is no database's name; give one such as mitdb")
    server, name = server.rstrip("/"), named["name"]
    folder, note = parent / name, parent / f".{name}.version"
    parent.mkdir(parents=True, exist_ok=True)
    with FileLock(parent / f".{name}.lock"), Client() as client:
        held = note.read_text() if note.is_file() and folder.is_dir() else None
        try:
            version = named["version"] or _latest_version(client, server, name)
            staging = parent / f".{name}-{version}.partial"
            fetcher = _Fetcher(client, f"{server}/files/{name}/{version}", staging, annotators)
            if held in (None, version):
                fetcher.reuse(folder, same_version=held is not None)
            wanted = _select(fetcher.records(), records)
            bar = tqdm(wanted, name, unit="record", disable=None if progress else True)
            files = fetcher.fetch(bar, all_or_none=bool(records))
        except RefusedError as error:
            cure = (
                "a restricted database must be fetched by hand, with your PhysioNet login"
                if error.forbidden
                else "check the name, which is the one in the database's address, such as mitdb"
            )
            raise InputError(f"cannot download {database}: {error}; {cure}") from error
        except OSError as error:
            raise InputError(
                f"cannot download {database}: {error}; run it again to carry on"
            ) from error

        if held not in (None, version):
            aside = parent / f"{name}-{held}"
            log.warning("%s held version %s, which is now in %s", folder, held, aside)
            _move([file for file in folder.rglob("*") if file.is_file()], folder, aside)
        write_text(note, version)
        _move([file for file in files if file.is_relative_to(staging)], staging, folder)
        shutil.rmtree(staging, ignore_errors=True)
    return folder


class _Fetcher:
    """Brings a database's files into `staging`, unless good copies are at hand."""

    def __init__(self, client: Client, url: str, staging: Path, annotators: Sequence[str]) -> None:
        self._client, self._url, self._staging = client, url, staging
        listed = [line.split()[0] for line in self._optional_lines("ANNOTATORS")]
        self._annotators = dict.fromkeys([*listed, *annotators])
        sums = (line.partition(" ") for line in self._optional_lines("SHA256SUMS.txt"))
        self._checksums = {name.lstrip(" *"): digest.lower() for digest, _, name in sums}
        self._folder: Path | None = None
        self._same_version = False

    def reuse(self, folder: Path, same_version: bool) -> None:
        """Keep the files of `folder` that match their checksums, or are known to be the same."""
        self._folder, self._same_version = folder, same_version

    def records(self, prefix: str = "") -> list[str]:
        names = []
        for name in (self._checked(prefix, line) for line in self._lines(f"{prefix}RECORDS")):
            names += self.records(name) if name.endswith("/") else [name]
        return names

    def fetch(self, records: Iterable[str], all_or_none: bool) -> set[Path]:
        """The files of all the records that the server has whole."""
        files, refusals = set(), []
        for record in records:
            try:
                files.update([*self._record(record)])
            except RefusedError as error:
                refusals.append(f"{record}, as {error}")
        if refusals and (all_or_none or not files):
            raise InputError(f"cannot download the record {refusals[0]}; try another --server")
        for refusal in refusals:
            log.warning("leaving out the record %s", refusal)

        if self._folder and not self._same_version:  # no file of another version may stay
            for name in filter(_PATH.fullmatch, self._checksums):
                if (self._folder / name).is_file() and self._staging / name not in files:
                    with suppress(RefusedError):
                        files.add(self._file(name))
        return files

    def _record(self, name: str) -> Iterator[Path]:
        yield from [self._file(name)] if name.endswith(".edf") else self._wfdb(f"{name}.hea")
        for file in (f"{name}.{annotator}" for annotator in self._annotators):
            try:
                yield self._file(file)
            except RefusedError as error:
                if file in self._checksums:  # otherwise, not every record has every kind
                    log.warning("%s", error)

    def _wfdb(self, name: str, within: tuple[str, ...] = ()) -> Iterator[Path]:
        header, beside = read_header(self._file(name)), PurePosixPath(name).parent
        yield header.path
        for file in {signal.file.name for signal in header.signals} - {"~"}:
            yield self._file(str(beside / file))
        parts = {str(beside / segment.header.name) for segment in header.segments if segment.header}
        for part in sorted(parts - {name, *within}):
            yield from self._wfdb(part, (*within, name))

    def _file(self, name: str) -> Path:
        staged, checksum = self._staging / self._checked("", name), self._checksums.get(name)
        if staged.is_file():
            return staged
        if self._folder and (held := self._folder / name).is_file():
            if _sha256(held) == checksum if checksum else self._same_version:
                return held
            if checksum:
                log.warning("%s does not match its checksum; fetching it again", held)

        def save(chunks: Iterator[bytes]) -> None:
            with replacing(staged) as scratch:
                with scratch.open("wb") as file:
                    file.writelines(chunks)
                if checksum and _sha256(scratch) != checksum:
                    raise OSError(f"{name} does not match its checksum")

        self._client.fetch(f"{self._url}/{name}", save)
        return staged

    def _checked(self, prefix: str, name: str) -> str:
        if not _PATH.fullmatch(name.removesuffix("/")) or prefix.count("/") > 8:
            raise InputError(f"{self._url} lists {name!r}, which is not a file of its own")
        return prefix + name

    def _lines(self, name: str) -> list[str]:
        text = self._client.text(f"{self._url}/{name}")
        return [line.strip() for line in text.splitlines() if line.strip()]

    def _optional_lines(self, name: str) -> list[str]:
        with suppress(RefusedError):  # some mirrors forbid what they lack
            return self._lines(name)
        return []


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _latest_version(client: Client, server: str, name: str) -> str:
    if version := re.search(r"Version:\s*(\d[\w.]*)", client.text(f"{server}/content/{name}/")):
        return version[1]
    raise InputError(f"{server} shows no version of {name}; give one, as in {name}/1.0.0")


def _select(listed: list[str], wanted: Sequence[str]) -> list[str]:
    if not listed:
        raise InputError("that database lists no records")
    # A record in a subfolder may go by its own name, if no other has that.
    counts = Counter(PurePosixPath(path).name for path in listed)
    paths = {name: path for path in listed if counts[name := PurePosixPath(path).name] == 1}
    wanted = [paths.get(name, name) for name in wanted]
    if unknown := [name for name in wanted if name not in listed]:
        raise InputError(f"no record {unknown[0]!r}; the database has {', '.join(listed[:8])}, ...")
    return list(wanted or listed)


def _move(files: list[Path], source: Path, target: Path) -> None:
    # A record is found by its header, so headers go last.
    for file in sorted(files, key=lambda file: file.suffix == ".hea"):
        moved = target / file.relative_to(source)
        moved.parent.mkdir(parents=True, exist_ok=True)
        file.replace(moved)
