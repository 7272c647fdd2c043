"""Figures published in E. Bertolazzi and A. Rimoldi, "Fast matrix decomposition in F₂"."""

from collections.abc import Callable

CREDIT = "Published figures are from Bertolazzi and Rimoldi, Fast matrix decomposition in F2."
MACHINE = "a 3.06 GHz Xeon of 2012"

WIDTHS = (32, 64, 128)
VARIANTS = tuple(f"block{b}{form}" for b in WIDTHS for form in ("", "-rec"))
M4RI_ROUTINES = ("m4ri", "m4ri-pluq", "m4ri-ple")
METHOD = "block128-rec"  # the variant that the paper sets against M4RI
ROUNDS = 10

# Table 1, by c: (T_c in µs, R_c in ns) for each width.
TABLE_1 = {
    2: ((0.028, 10.22), (0.048, 15.80), (0.086, 49.56)),
    3: ((0.044, 6.25), (0.066, 10.77), (0.151, 34.19)),
    4: ((0.069, 5.18), (0.099, 9.71), (0.223, 21.89)),
    5: ((0.140, 3.78), (0.151, 7.30), (0.349, 19.89)),
    6: ((0.222, 2.91), (0.254, 6.07), (0.688, 17.25)),
    7: ((0.252, 2.82), (0.465, 5.06), (2.322, 15.72)),
    8: ((0.484, 2.44), (0.721, 4.73), (3.734, 14.52)),
    9: ((0.772, 2.40), (1.709, 4.37), (7.446, 16.12)),
    10: ((4.227, 1.83), (3.465, 4.98), (11.364, 16.87)),
}

# Table 2, by c: µs for one b × b product, for each width.
TABLE_2 = {
    2: (0.362, 1.060, 6.43),
    3: (0.255, 0.755, 4.51),
    4: (0.240, 0.725, 2.88),
    5: (0.262, 0.625, 2.90),
    6: (0.312, 0.645, 2.89),
    7: (0.345, 0.790, 3.91),
    8: (0.570, 1.025, 5.52),
    9: (0.845, 1.955, 9.57),
    10: (4.355, 3.635, 13.56),
}
STARRED_C = {32: 4, 64: 5, 128: 6}
MODEL_C = {32: 4.08, 64: 4.77, 128: 5.5}

# Table 3, by line of buildZ: the word operations, as a formula and as a function of b.
TABLE_3: dict[int, tuple[str, Callable[[int], int]]] = {
    2: ("2b", lambda b: 2 * b),
    4: ("b", lambda b: b),
    6: ("b(b−1)", lambda b: b * (b - 1)),
    9: ("5b", lambda b: 5 * b),
    13: ("b", lambda b: b),
    15: ("3b(b−1)/2", lambda b: 3 * b * (b - 1) // 2),
    18: ("3b(b−1)/2", lambda b: 3 * b * (b - 1) // 2),
    24: ("4b²", lambda b: 4 * b * b),
}

# Table 4, by n: ms for each of VARIANTS.
TABLE_4 = {
    256: (0.106, 0.108, 0.131, 0.133, 0.247, 0.250),
    512: (0.347, 0.350, 0.327, 0.330, 0.553, 0.557),
    1024: (1.574, 1.741, 1.070, 1.171, 1.443, 1.527),
    2048: (9.260, 10.862, 5.076, 5.927, 5.172, 5.795),
    4096: (64.849, 76.458, 32.454, 37.996, 27.274, 30.792),
    8192: (492, 549, 248, 267, 203, 206),
    16384: (3922, 3981, 1939, 1981, 1646, 1523),
    32768: (32011, 29791, 23859, 15440, 12884, 11498),
    65536: (253169, 216323, 190065, 114794, 102071, 86156),
}

# Table 5, by n: ms for each of M4RI_ROUTINES, then for METHOD.
TABLE_5 = {
    256: (0.248, 0.239, 0.239, 0.252),
    512: (0.847, 0.836, 0.821, 0.562),
    1024: (3.428, 2.653, 2.551, 1.539),
    2048: (12.810, 10.509, 10.003, 5.850),
    4096: (62.231, 53.686, 50.400, 31.406),
    8192: (349, 340, 334, 207),
    16384: (2462, 2425, 2392, 1532),
    32768: (18674, 18558, 18341, 11529),
    65536: (135906, 128567, 125783, 86538),
}


def strassen_switch(c: int, additions: int = 22) -> int:
    """The n from which the cost model favours Strassen: 44c + 6(2^c − 1) with 22 additions."""
    return 2 * additions * c + 6 * (2**c - 1)
