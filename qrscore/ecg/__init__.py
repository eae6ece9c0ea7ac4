"""Recordings in and beats out: readers, scoring, HRV and plots. Knows no hardware."""
