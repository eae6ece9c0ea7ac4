"""PhysioNet databases in the user's cache."""

from collections.abc import Sequence
from pathlib import Path

from ..ecg.physionet import PHYSIONET, downloads, fetch_database

__all__ = ["PHYSIONET", "download"]


def download(
    database: str, records: Sequence[str] = (), *, server: str = PHYSIONET, progress: bool = False
) -> Path:
    """Fetch what is missing of a database, or of some of its records, and give its folder."""
    return fetch_database(database, downloads(), records, server, progress)
