"""The Student-t laws (docs/formats/seals.md, "Laws")."""

from functools import cache
from math import isqrt

from .integers import Row

POWERS = (2, 3, 4, 6, 9, 16)
BREADTHS = (2, 5, 10, 22, 41, 85)


@cache
def _knots(law: int) -> Row:
    breadth = 64 * BREADTHS[law]
    sums = [0] * 97
    for k in range(95, -1, -1):
        z = ((17 + 2 * (k & 7)) << (k >> 3)) - 16
        root = isqrt(((breadth << 31) // (breadth + z * z)) << 31)
        density = 1 << 28
        for _ in range(POWERS[law]):
            density = density * root >> 31
        sums[k] = sums[k + 1] + (density << (k >> 3))
    return [(value << 30) // sums[0] for value in sums]


def tail(law: int, distance: int) -> int:
    p = distance + 4096
    if p >= 1 << 24:
        return 0
    s = p.bit_length() - 4
    k = 8 * (s - 9) + (p >> s) - 8
    knots = _knots(law)
    return knots[k] - ((knots[k] - knots[k + 1]) * (p % (1 << s)) >> s)


def fine_tail(law: int, distance: int) -> int:
    p = min(distance + 4096, (1 << 21) - 1)
    s = p.bit_length() - 10
    return tail(law, ((2 * (p >> s) + 1) << (s - 1)) - 4096) // 2
