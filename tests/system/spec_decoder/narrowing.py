"""The order of a narrowing seal's passes (docs/formats/seals.md, "Narrowing seals")."""

from collections.abc import Container

from .coders import Rans
from .integers import Grid, Row, clamp, transposed, wrap, wrap_row
from .lattice import Lattice, Samples
from .models import FIRST_CUT_MODEL, FIRST_OPEN_MODELS, read_model
from .rows import Pass
from .spiht import Head


def first_samples(head: Head, surface: Grid, error: int, unwanted: Container[tuple[int, int]]) -> Samples:
    heights = [[head.steps(fine) for fine in row] for row in surface]
    # Unlike the rest of the arithmetic on samples, `h + error` must not wrap.
    return Samples(
        [[max(h - error, 0) for h in row] for row in heights],
        [
            [-1 if (x, y) in unwanted else min(h + error, head.span) - max(h - error, 0) for x, h in enumerate(row)]
            for y, row in enumerate(heights)
        ],
        [wrap_row([(fine + head.middle) << 4 >> head.up << head.down for fine in row]) for row in surface],
        [[0] * len(row) for row in surface],
    )


def heights_of(samples: Samples, span: int) -> Grid:
    return [
        [clamp(low + (wrap(estimate - 16 * low + 8) >> 4), 0, span) for low, estimate in zip(lows, estimates)]
        for lows, estimates in zip(samples.low, samples.estimate)
    ]


class Narrowing:
    def __init__(self, is_open: bool, levels: int, tolerance: int) -> None:
        self.is_open, self.levels, self.tolerance = is_open, levels, tolerance
        self.models = list(FIRST_OPEN_MODELS) if is_open else [FIRST_CUT_MODEL]
        # By level, `estimate - earlier` of each lattice that is finished.
        self.changes: dict[int, Grid] = {}

    def narrow(self, coder: Rans, samples: Samples, level: int = 0) -> None:
        """If the bytes run out, `samples` keeps its own finished rows, but nothing of an unfinished lattice above."""
        lattice = Lattice(samples)
        earlier = [list(row) for row in samples.estimate]
        for coset in (0, 3, 1, 2):
            part = samples.coset(coset)
            if coset == 0 and level + 1 < self.levels:
                self.narrow(coder, part, level + 1)
                samples.put_coset(coset, part)
            elif not part.is_empty():
                slot = coset if self.is_open else 0
                self.models[slot] = read_model(coder, self.models[slot])
                try:
                    Pass(lattice, coset, part, self.models[slot], self.is_open, self.tolerance).read(coder)
                finally:
                    samples.put_coset(coset, part)
            lattice.fill(coset, part)
        self.changes[level] = [wrap_row([a - b for a, b in zip(*rows)]) for rows in zip(samples.estimate, earlier)]


def _doubled(line: Row, length: int) -> Row:
    padded = [line[0], *line, line[-1], line[-1]]
    result = []
    for a, b, c, d in zip(padded, padded[1:], padded[2:], padded[3:]):
        result += [b, wrap(9 * (b + c) - a - d + 8) >> 4]
    return result[:length]


def spread_change(change: Grid, level: int, heights: Grid, span: int) -> Grid:
    """Moves all of the heights by the change of the lattice at `level`."""
    for finer in range(level - 1, -1, -1):
        change = transposed([_doubled(column, -(-len(heights) >> finer)) for column in transposed(change)])
        change = [_doubled(row, -(-len(heights[0]) >> finer)) for row in change]
    return [[clamp(h + (wrap(value + 8) >> 4), 0, span) for h, value in zip(*rows)] for rows in zip(heights, change)]
