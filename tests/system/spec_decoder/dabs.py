"""Seals of dabs (docs/formats/seals.md, "Dabs")."""

from collections.abc import Iterator

from .coders import Arithmetic, BitModel, IntegerModel
from .integers import Damaged, Grid, clamp, wrap
from .spiht import Head

BRUSHES = ((4, (16, 16, 14, 13, 10, 8, 5, 3, 1)), (4, (16, 14, 10, 5, 2)), (2, (16, 13, 5)), (1, (16, 9)), (1, (16,)))


def _at(grid: Grid, x: int, y: int) -> int:
    return grid[clamp(y, 0, len(grid) - 1)][clamp(x, 0, len(grid[0]) - 1)]


def _around(grid: Grid, x: int, y: int) -> int:
    return _at(grid, x - 1, y) + _at(grid, x + 1, y) + _at(grid, x, y - 1) + _at(grid, x, y + 1)


def _sorted_squares(surface: Grid) -> list[tuple[int, int]]:
    across, down = len(surface[0]) // 4 + 1, len(surface) // 4 + 1
    bends = [[0] * across for _ in range(down)]
    for y in range(1, len(surface) - 1):
        north, row, south = surface[y - 1:y + 2]
        for x in range(1, len(row) - 1):
            twice = 2 * row[x]
            bends[y // 4][x // 4] += (abs(row[x - 1] + row[x + 1] - twice) + abs(north[x] + south[x] - twice)) >> 4

    def weight_class(square: tuple[int, int]) -> int:
        x, y = square
        weight = 4 + 2 * bends[y][x] + _around(bends, x, y)
        if not (0 < x < across - 2 and 0 < y < down - 2):
            weight *= 4
        shift = weight.bit_length() - 3
        return 4 * shift + (weight >> shift)

    return sorted(((x, y) for y in range(down) for x in range(across)), key=weight_class, reverse=True)


def _read_dabs(surface: Grid, coded: bytes) -> Iterator[tuple[tuple[int, ...], int, int, int]]:
    coder = Arithmetic(coded)
    counts, strengths, signs = IntegerModel(), IntegerModel(), (BitModel(), BitModel())
    squares = _sorted_squares(surface)
    for pitch, profile in BRUSHES:
        places = [(4 * x + i, 4 * y + j) for x, y in squares for j in range(0, 4, pitch) for i in range(0, 4, pitch)]
        count = counts.read(coder)
        if count > len(surface) * len(surface[0]):
            raise Damaged("too many dabs")
        mean, place = 2 * len(places) // (count + 1), 0
        for _ in range(count):
            k = (mean >> 5).bit_length()
            chance = max((mean << 16) // (mean + (9 << k)), 4096)
            high = 0
            while place + (high << k) < len(places) and coder.decode(chance):
                high += 1
            gap = (high << k) + coder.even_bits(k)
            place += gap
            mean += gap - (mean >> 3)
            strength = strengths.read(coder) + 1
            if place >= len(places) or strength > 255:
                raise Damaged("a dab is out of range")
            x, y = places[place]
            negative = signs[_around(surface, x, y) > 4 * _at(surface, x, y)].read(coder)
            yield profile, x, y, -strength if negative else strength


def add_dabs(head: Head, surface: Grid, tolerance: int, coded: bytes) -> Grid:
    """Takes a clamped surface, and gives a new one."""
    unit = head.size(2 * min(tolerance, head.span) + 1) * 3 >> 3
    result = [list(row) for row in surface]
    for profile, centre_x, centre_y, strength in _read_dabs(surface, coded):
        reach = len(profile) - 1
        for y in range(max(centre_y - reach, 0), min(centre_y + reach + 1, len(result))):
            for x in range(max(centre_x - reach, 0), min(centre_x + reach + 1, len(result[y]))):
                rise = strength * unit * profile[abs(x - centre_x)] * profile[abs(y - centre_y)] >> 8
                result[y][x] = wrap(result[y][x] + rise)
    return head.clamped(result)
