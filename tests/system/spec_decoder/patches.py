"""Patch streams (docs/formats/seals.md, "Patches")."""

from .integers import Damaged, Grid, Reader
from .stack import Stack


def _vertices(first_block: int, end_block: int, length: int) -> range:
    return range(8 * first_block, min(8 * end_block + (end_block == 32), length))


def _apply(ticks: Grid, footprint: bytes, prefix: bytes, *seals: bytes) -> int:
    width, height = len(ticks[0]), len(ticks)
    rectangles = [footprint[at:at + 4] for at in range(0, len(footprint), 4)]
    wanted = {
        (x, y) for x0, y0, x1, y1 in rectangles for y in _vertices(y0, y1, height) for x in _vertices(x0, x1, width)
    }
    x0s, y0s, x1s, y1s = zip(*rectangles)
    xs, ys = _vertices(min(x0s), max(x1s), width), _vertices(min(y0s), max(y1s), height)
    unwanted = frozenset((x - xs.start, y - ys.start) for y in ys for x in xs if (x, y) not in wanted)
    stack = Stack.from_prefix(prefix, len(xs), len(ys), unwanted)
    for seal in seals:
        stack = stack.sealed(seal)
    patch = stack.ticks()
    for x, y in wanted:
        ticks[y][x] = patch[y - ys.start][x - xs.start]
    return stack.bound()


def apply_patches(ticks: Grid, stream: bytes) -> int:
    """Replaces heights of a grid that starts at its tile's first vertex. Gives the worst patch's error in ticks."""
    reader = Reader(stream)
    if reader.byte() != 1:
        raise Damaged("not a patch stream of version 1")
    worst = 0
    while reader.rest():
        parts = [reader.take(reader.varint()) for _ in range(reader.varint())]
        if len(parts) >= 2:
            worst = max(worst, _apply(ticks, *parts))
    return worst
