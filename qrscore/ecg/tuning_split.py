"""The public records that cores may be tuned and trained on. All others are for judging."""

TUNING_RECORDS = "101 106 108 109 112 114 115 116 122 124 201 203 205 207 208 209 215 220 223 230"
"""DS1 of de Chazal et al., less the two records that the noise stress test is built from."""

_PACED_LUDB = (8, 34, 45, 74, 90, 93, 95)
_ST_T = (104, 107, 111, 114, 121, 124, 129, 136, 170, 210, 303, 406, 411, 603, 606, 609, 704)
_CPSC2021 = ("35_4", "35_6", "35_10", "84_1", "84_2", "84_3", "101_6", "101_8", "101_9")

RECORDS = {
    "mitdb": TUNING_RECORDS.split(),
    "svdb": [str(n) for n in (*range(800, 813), *range(821, 830, 2), *range(841, 894, 2))],
    "nsr": [f"sel{n}" for n in (16272, 16420, 16483, 16773, 16786)],
    "st-t": [f"sele{n:04}" for n in _ST_T],
    "ludb": [str(n) for n in range(1, 101) if n not in _PACED_LUDB],
    "cudb": [f"cu{n:02}" for n in range(1, 36, 2)],
    "cpsc2021": [f"data_{name}" for name in _CPSC2021],
}
"""The labelled records, by their folder."""
