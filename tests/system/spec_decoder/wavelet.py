"""The inverse transform (docs/formats/spiht-stream.md, "Transform")."""

from dataclasses import dataclass, field

from .integers import Grid, Row, transposed, wrap_row

LEVELS = 6
GAINS = dict(zip(range(-6, 2), (3148754, 4161363, 5499618, 7268242, 9605638, 12694718, 16777216, 22172605)))
LIFTS = (-7440810, -14812790, 888859, 26610918)

Place = tuple[int, int]


@dataclass
class Band:
    width: int
    height: int
    values: dict[Place, int] = field(default_factory=dict)


# By level and orientation.
Bands = dict[tuple[int, int], Band]


def low_half(length: int, level: int) -> int:
    return -(-length >> level)


def make_bands(width: int, height: int) -> Bands:
    def side(length: int, level: int, high: int) -> int:
        return low_half(length, level - 1) // 2 if high else low_half(length, level)

    return {
        (level, orientation): Band(side(width, level, orientation & 1), side(height, level, orientation & 2))
        for level in range(1, LEVELS + 1)
        for orientation in range(0 if level == LEVELS else 1, 4)
    }


def _times(value: int, factor: int) -> int:
    return (value * factor + (1 << 23)) >> 24


def _lift(line: Row, straight: bool) -> None:
    if len(line) == 1:
        return
    for step, factor in enumerate(LIFTS):
        parity = step & 1
        others = line[1 - parity::2]
        before, after = others[0], others[-1]
        if straight and len(others) > 1:
            before, after = 2 * before - others[1], 2 * after - others[-2]
        others = [before, *others, after][parity:]
        sums = wrap_row([a + b for a, b in zip(others, others[1:])])
        line[parity::2] = wrap_row([value + _times(both, factor) for value, both in zip(line[parity::2], sums)])


def inverse(bands: Bands, width: int, height: int, straight: int) -> Grid:
    surface: Grid = []
    for level in range(LEVELS, 0, -1):
        finer = [[0] * low_half(width, level - 1) for _ in range(low_half(height, level - 1))]
        for y, row in enumerate(surface):
            finer[2 * y][::2] = row
        for orientation in range(0 if level == LEVELS else 1, 4):
            gain = GAINS[orientation.bit_count() - level]
            for (x, y), value in bands[level, orientation].values.items():
                finer[2 * y + (orientation >> 1)][2 * x + (orientation & 1)] = _times(value, gain)
        for _ in ("rows", "columns"):
            for line in finer:
                _lift(line, level <= straight)
            finer = transposed(finer)
        surface = finer
    return surface
