"""The cores as users take them away: exported files, bus wrappers and synthesis reports."""
