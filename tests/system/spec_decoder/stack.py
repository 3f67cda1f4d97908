"""A SPIHT prefix with the seals on it (docs/formats/seals.md, "A stack of seals" and "A part of a seal")."""

from contextlib import suppress
from dataclasses import dataclass, replace

from .coders import Rans
from .dabs import add_dabs
from .integers import Damaged, Grid, OutOfBytes, Reader
from .lattice import Samples
from .narrowing import Narrowing, first_samples, heights_of, spread_change
from .spiht import Head, decode_prefix

DABS, OPEN, CUT = range(3)


class Seal:
    def __init__(self, data: bytes) -> None:
        reader = Reader(data)
        first = reader.byte()
        self.form, self.detail = first >> 4 & 3, first & 15
        if first >> 6 != 2 or self.form > CUT:
            raise Damaged("not a seal of version 2")
        self.tolerance = reader.varint()
        if self.form != DABS and (self.detail > 5 or self.tolerance > 1 << 18):
            raise Damaged("a narrowing seal is out of range")
        length = reader.varint()
        self.stops = [(reader.varint(), reader.varint()) for _ in range(self.detail if self.form == OPEN else 0)]
        self.coded = reader.rest()[:length]
        self.is_whole = len(self.coded) == length


@dataclass(frozen=True)
class Stack:
    head: Head
    unwanted: frozenset[tuple[int, int]]
    surface: Grid
    heights: Grid
    held_error: int
    samples: Samples | None = None

    @staticmethod
    def from_prefix(prefix: bytes, width: int, height: int, unwanted: frozenset[tuple[int, int]]) -> "Stack":
        head, surface, ticks = decode_prefix(prefix, width, height)
        return Stack(head, unwanted, surface, [list(map(head.steps, row)) for row in surface], ticks // head.step)

    def ticks(self) -> Grid:
        return [[(self.head.lowest + height) * self.head.step for height in row] for row in self.heights]

    def bound(self) -> int:
        """In ticks, with no room for a join."""
        return self.held_error * self.head.step

    def sealed(self, data: bytes) -> "Stack":
        """Gives a new stack, with a seal or a part of one on top."""
        try:
            seal = Seal(data)
        except OutOfBytes:
            return self
        return self._dabbed(seal) if seal.form == DABS else self._narrowed(seal)

    def _dabbed(self, seal: Seal) -> "Stack":
        if self.samples is not None:
            raise Damaged("dabs on a narrowing seal")
        if not seal.is_whole:
            return self
        surface = add_dabs(self.head, self.surface, seal.tolerance, seal.coded)
        heights = [list(map(self.head.steps, row)) for row in surface]
        return replace(self, surface=surface, heights=heights, held_error=seal.tolerance)

    def _narrowed(self, seal: Seal) -> "Stack":
        error = min(self.held_error, self.head.span)
        if seal.form == CUT and (error > 1 << 18 or 2 * error + 1 > 1000 * (2 * seal.tolerance + 1)):
            raise Damaged("too many bins for a cut seal")
        samples = self.samples.copy() if self.samples else first_samples(self.head, self.surface, error, self.unwanted)
        narrowing = Narrowing(seal.form == OPEN, seal.detail + 1, seal.tolerance)
        if not seal.is_whole:
            with suppress(OutOfBytes):
                narrowing.narrow(Rans(seal.coded), samples)
            return self._partly_narrowed(seal, samples, narrowing.changes)
        coder = Rans(seal.coded)
        narrowing.narrow(coder, samples)
        coder.finish()
        held_error = min(self.held_error, seal.tolerance)
        return replace(self, heights=heights_of(samples, self.head.span), held_error=held_error, samples=samples)

    def _partly_narrowed(self, seal: Seal, samples: Samples, changes: dict[int, Grid]) -> "Stack":
        span, heights, held_error = self.head.span, self.heights, self.held_error
        limit = min(held_error, span)
        counted = None
        for level, (length, error) in zip(range(seal.detail, 0, -1), seal.stops):
            if length <= len(seal.coded) and error + error // 3 <= limit:
                limit, counted, held_error = error + error // 3, level, error
        if counted is not None:
            heights = spread_change(changes[counted], counted, heights, span)
        if not seal.stops or counted == 1:
            least = min(seal.tolerance, self.held_error, span)
            heights = [
                [new if extent <= 2 * least else old for old, new, extent in zip(*rows)]
                for rows in zip(heights, heights_of(samples, span), samples.range)
            ]
            held_error = max(held_error, least)
        return replace(self, heights=heights, held_error=held_error)
