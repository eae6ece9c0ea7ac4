"""Cases of `hard_signals` that a paper's method cannot pass. The core's page in docs/ says why."""

CANNOT_PASS: dict[str, set[str]] = {"threshold": {"tall T waves", "30 mV bump"}}
