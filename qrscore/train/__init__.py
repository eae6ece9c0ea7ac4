"""Trains the networks, and tunes the cores that have a script for it. Not public API."""
