"""What a detector made of one recording: as figures, and as a page that needs no other file."""

from .content import TRACE_S, Lane, Report

__all__ = ["TRACE_S", "Lane", "Report"]
