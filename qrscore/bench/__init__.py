"""Measures every core beside its peers. Run by `make bench`; not public API."""
