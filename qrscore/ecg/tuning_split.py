"""The public records that cores may be tuned and trained on. All others are for judging."""

TUNING_RECORDS = "101 106 108 109 112 114 115 116 122 124 201 203 205 207 208 209 215 220 223 230"
"""DS1 of de Chazal et al., less the two records that the noise stress test is built from."""

_ST_T = (104, 107, 111, 114, 121, 124, 129, 136, 170, 210, 303, 406, 411, 603, 606, 609, 704)
_CPSC2021 = ("35_4", "35_6", "35_10", "84_1", "84_2", "84_3", "101_6", "101_8", "101_9")

_BEDSIDE = (
    *(1003, 1016, 1023, 1032, 1033, 1036, 1069, 1169, 1388, 1456, 1683, 1715, 1774, 1900, 1954),
    *(2164, 2201, 2277, 2283, 2327, 2384, 2469, 2602, 2664, 2733, 2839, 2879, 2923, 3188),
    *(41081, 41173),
)
_BEDSIDE_KEPT_OUT = (1020, 1073, 1503, 1807, 2209, 2552, 2728, 2800, 2886, 41024, 42228, 43247)
"""Five records are in neither. The marks of 1195, 1565, 1998, 2063 and 41778 wander off the QRS."""

KEPT_OUT = {
    "tele": [f"t{n:03}" for n in range(7, 250, 8)],
    "bedside": [
        "1020",
        "1073",
        "1503",
        "1807",
        "2209",
        "2552",
        "2728",
        "2800",
        "2886",
        "41024",
        "42228",
        "43247",
    ],
}
"""A quarter of these two sets is not trained on, so that it can test what the rest taught."""

RECORDS = {
    "mitdb": TUNING_RECORDS.split(),
    "svdb": [str(n) for n in (*range(800, 813), *range(821, 830, 2), *range(841, 894, 2))],
    "nsr": [f"sel{n}" for n in (16272, 16420, 16483, 16773, 16786)],
    "st-t": [f"sele{n:04}" for n in _ST_T],
    "ludb": [str(n) for n in range(1, 101)],
    "cudb": [f"cu{n:02}" for n in range(1, 36, 2)],
    "cpsc2021": [f"data_{name}" for name in _CPSC2021],
    "tele": [f"t{n:03}" for n in range(1, 250, 2) if n % 8 != 7],
    "bedside": list(map(str, _BEDSIDE)),
}
"""The labelled records, by their folder."""
