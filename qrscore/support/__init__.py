"""Errors and file handling that every layer above `golden` shares."""
