"""Tests that stand for a user of release 0.1.0. `capture.py` wrote `v0_1_0/` with that release."""

from pathlib import Path

STORED = Path(__file__).parent / "v0_1_0"
