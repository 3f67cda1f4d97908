"""Lattices, their cosets and the cosets' margins (docs/formats/seals.md, "Passes")."""

from dataclasses import dataclass

from .integers import Grid, Row, transposed, wrap

MARGIN = 2


@dataclass
class Samples:
    low: Grid
    range: Grid
    estimate: Grid
    miss: Grid

    def grids(self) -> tuple[Grid, ...]:
        return self.low, self.range, self.estimate, self.miss

    def copy(self) -> "Samples":
        return Samples(*([list(row) for row in grid] for grid in self.grids()))

    def coset(self, coset: int) -> "Samples":
        return Samples(*([row[coset & 1::2] for row in grid[coset >> 1::2]] for grid in self.grids()))

    def put_coset(self, coset: int, samples: "Samples") -> None:
        for grid, part in zip(self.grids(), samples.grids()):
            for row, values in zip(grid[coset >> 1::2], part):
                row[coset & 1::2] = values

    def is_empty(self) -> bool:
        return not self.low or not self.low[0]


def _extended(line: Row, length: int, straight: bool) -> Row:
    back, on = (line[0] - line[1], line[-1] - line[-2]) if straight and len(line) > 1 else (0, 0)
    before = [wrap(line[0] + far * back) for far in range(MARGIN, 0, -1)]
    return before + line + [wrap(line[-1] + far * on) for far in range(1, length + MARGIN - len(line) + 1)]


class Cosets:
    """One number for each sample of a lattice, kept coset by coset with margins."""

    def __init__(self, width: int, height: int, straight: bool) -> None:
        self.width, self.height, self.straight = width, height, straight
        self.grids: list[Grid] = [[], [], [], []]

    def copy(self) -> "Cosets":
        result = Cosets(self.width, self.height, self.straight)
        result.grids = [[list(row) for row in grid] for grid in self.grids]
        return result

    def fill(self, coset: int, values: Grid) -> None:
        if not values or not values[0]:
            self.grids[coset] = [list(row) for row in self.grids[0]]
            return
        rows = [_extended(row, self.width, self.straight) for row in values]
        self.grids[coset] = transposed([_extended(column, self.height, self.straight) for column in transposed(rows)])

    def set_row(self, coset: int, y: int, values: Row) -> None:
        self.grids[coset][MARGIN + y][MARGIN:MARGIN + len(values)] = values

    def neighbours(self, coset: int, y: int, count: int, dx: int, dy: int) -> Row:
        """The numbers at an offset in the lattice from each sample of a coset's row."""
        dx, dy = dx + (coset & 1), dy + (coset >> 1)
        start = MARGIN + (dx >> 1)
        return self.grids[(dx & 1) + 2 * (dy & 1)][MARGIN + y + (dy >> 1)][start:start + count]


class Lattice:
    def __init__(self, samples: Samples) -> None:
        width, height = (len(samples.low[0]) + 1) // 2, (len(samples.low) + 1) // 2
        self.estimates = Cosets(width, height, straight=True)
        self.misses = Cosets(width, height, straight=False)
        for coset in range(4):
            self.fill(coset, samples.coset(coset))
        self.earlier = self.estimates.copy()

    def fill(self, coset: int, samples: Samples) -> None:
        self.estimates.fill(coset, samples.estimate)
        self.misses.fill(coset, samples.miss)
