"""One pass over a coset: guess, read and settle each row (docs/formats/seals.md, "A row")."""

from operator import add, mul

from .bins import Guess, read_cut_bins, read_open_bins
from .coders import Rans
from .integers import Grid, Row, clamp, wrap, wrap_row
from .lattice import Cosets, Lattice, Samples
from .models import Model

# By coset in an open seal. A cut seal always takes the first.
PAIRS = (
    ((1, 0), (0, 1), (1, 1), (1, -1), (2, 0), (0, 2), (1, 2), (1, -2), (2, 1), (2, -1)),
    ((1, 0), (0, 1), (1, 2), (1, -2), (2, 1), (2, -1), (3, 0), (0, 3), (3, 2), (3, -2)),
    ((0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (1, -2), (2, 1), (2, -1), (0, 3), (3, 0)),
    ((1, 1), (1, -1), (1, 3), (3, 1), (1, -3), (3, -1), (3, 3), (3, -3), (1, 0), (0, 1)),
)


def _lg(value: int) -> int:
    value = clamp(value, 1, (1 << 24) - 1)
    n = value.bit_length() - 1
    return 16 * n + ((value << 4 >> n) & 15)


def _lgs(row: Row) -> Row:
    return list(map(_lg, wrap_row(row)))


def _sum(*rows: Row) -> Row:
    return wrap_row(list(map(sum, zip(*rows))))


def _less(row: Row, other: Row, times: int = 1) -> Row:
    return wrap_row([times * a - b for a, b in zip(row, other)])


def _abs(row: Row) -> Row:
    return wrap_row([abs(value) for value in row])


def _weigh(weights: Grid, rows: Grid) -> Row:
    """Each sample has weights of its own, and a number in each row."""
    return [sum(map(mul, own, numbers)) for own, numbers in zip(weights, zip(*rows))]


class Pass:
    def __init__(self, lattice: Lattice, coset: int, samples: Samples, model: Model, is_open: bool, t: int) -> None:
        self.lattice, self.coset, self.samples = lattice, coset, samples
        self.model, self.is_open, self.t = model, is_open, t
        self.pairs = PAIRS[coset if is_open else 0]
        self.count = len(samples.low[0])
        self.bins = [16 * (2 * t + 1)] * self.count
        self.surprises = [0] * self.count
        self.y = 0

    def read(self, coder: Rans) -> None:
        read_bins = read_open_bins if self.is_open else read_cut_bins
        for self.y in range(len(self.samples.low)):
            guesses, plains, scales = self._guess()
            self._settle(guesses, scales, read_bins(coder, guesses, self.t))
            self.surprises = _less(self.samples.estimate[self.y], plains)

    def _at(self, numbers: Cosets, dx: int, dy: int) -> Row:
        return numbers.neighbours(self.coset, self.y, self.count, dx, dy)

    def _pair_sums(self, numbers: Cosets, count: int) -> Grid:
        return [list(map(add, self._at(numbers, x, y), self._at(numbers, -x, -y))) for x, y in self.pairs[:count]]

    def _terms(self, a: Row, b: Row, c: Row, cross: Row) -> Grid:
        sums, earlier = self._pair_sums(self.lattice.estimates, 10), self._pair_sums(self.lattice.earlier, 6)
        estimate = self.samples.estimate[self.y]
        terms = [_less(pair, sums[0]) for pair in sums[1:]]
        tilts = _less(_lgs(_sum(_abs(a), self.bins)), _lgs(_sum(cross, self.bins)))
        tilted = wrap_row([term * clamp(tilt, -16, 16) for term, tilt in zip(terms[0], tilts)])
        return terms + [
            wrap_row([max(min(p, 0), min(q, r)) + min(max(p, 0), max(q, r)) - p for p, q, r in zip(a, b, c)]),
            [term >> 4 for term in tilted],
            _less(estimate, sums[0], 2),
            _less(estimate, earlier[0], 2),
            _less(estimate, earlier[1], 2),
            _less(estimate, _sum(*earlier[2:]), 8),
            self.surprises,
            [0] + self.surprises[:-1],
            self.surprises[1:] + [0],
        ]

    def _clues(self, terms: Grid, along: Row, cross: Row) -> Grid:
        def m(i: int, j: int) -> Row:
            return self._at(self.lattice.misses, 2 * i, 2 * j)

        misses = self._pair_sums(self.lattice.misses, 6)
        return [
            self.bins, m(0, -1), _sum(m(-1, -1), m(1, -1)), _sum(m(-2, -1), m(2, -1), m(0, -2)),
            misses[0], misses[1], _sum(*misses[2:]),
            _abs(terms[0]), _sum(*map(_abs, terms[1:5])),
            [min(both) for both in zip(along, cross)],
            _sum(along, cross), _sum(_abs(terms[12]), _abs(terms[13])),
        ]

    def _guess(self) -> tuple[list[Guess], Row, Row]:
        estimates, model = self.lattice.estimates, self.model
        (x0, y0), (x1, y1) = self.pairs[:2]
        first = self._at(estimates, x0, y0)
        a, b, c = (_less(self._at(estimates, *offset), first) for offset in ((-x0, -y0), (x1, y1), (-x1, -y1)))
        along, cross = _abs(a), _abs(_less(b, c))
        terms = self._terms(a, b, c, cross)

        chosen = [0] * self.count
        if model.rough > 0:
            relief = _sum(along, cross, _abs(terms[0]))
            limits = _sum(relief, self.bins, self.bins)
            terms[1:9] = [[clamp(term, -limit, limit) for term, limit in zip(row, limits)] for row in terms[1:9]]
            chosen = [int(size >= 4 * model.rough) for size in _lgs(relief)]
        grounds = [model.grounds[ground] for ground in chosen]

        def predict(sums: Row) -> Row:
            return _sum(first, [value >> 1 for value in a], [value >> 8 for value in sums])

        sums = wrap_row([128 + value for value in _weigh([ground.weights for ground in grounds], terms[:15])])
        all_sums = _sum(sums, _weigh([ground.weights[15:] for ground in grounds], terms[15:]))
        values = _less(predict(all_sums), [16 * low for low in self.samples.low[self.y]])
        clue_weights = [ground.clue_weights() for ground in model.grounds]
        clues = wrap_row(_weigh([clue_weights[ground] for ground in chosen], self._clues(terms, along, cross)))
        scales = [max(value >> 10, 1) for value in clues]

        row_edge = self.y in (0, len(self.samples.low) - 1)
        base = 82 - _lg(self.bins[0])
        guesses = []
        for x, (value, scale, ground, extent) in enumerate(zip(values, scales, grounds, self.samples.range[self.y])):
            edges = row_edge + (x in (0, self.count - 1))
            spread = clamp(((_lg(scale) + base + 8 * edges) >> 2) + ground.bias, 0, 79)
            if extent >= 0:
                top = 16 * min(extent, 1 << 26)
                value = clamp(value, 0, top) if self.is_open else clamp(value, -top, 2 * top)
            guesses.append(Guess(value, extent, ground.law, spread))
        return guesses, predict(sums), scales

    def _settle(self, guesses: list[Guess], scales: Row, mids: Row) -> None:
        t = self.t
        low, extent, estimate, miss = (grid[self.y] for grid in self.samples.grids())
        for x, (guess, scale, mid) in enumerate(zip(guesses, scales, mids)):
            if guess.range < 0:
                estimate[x], miss[x] = wrap(16 * low[x] + guess.value), scale
                continue
            mid = clamp(wrap(mid), -t, wrap(guess.range + t))
            start = max(mid - t, 0)
            extent[x] = min(mid + t, guess.range) - start
            miss[x] = wrap(abs(wrap(16 * start + 8 * extent[x] - guess.value)) + (min(scale, 4 * extent[x]) >> 1))
            low[x] += start
            estimate[x] = wrap(16 * low[x] + 8 * extent[x])
        self.lattice.estimates.set_row(self.coset, self.y, estimate)
        self.lattice.misses.set_row(self.coset, self.y, miss)
