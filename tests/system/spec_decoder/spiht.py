"""The SPIHT stream's head and stops (docs/formats/spiht-stream.md)."""

from contextlib import suppress

from .coders import Segments
from .decisions import Decisions
from .integers import Damaged, Grid, OutOfBytes, Reader, clamp
from .wavelet import inverse, make_bands


class Head:
    def __init__(self, reader: Reader) -> None:
        version, exponent = divmod(reader.byte(), 8)
        if version != 1 or exponent > 6:
            raise Damaged("not a SPIHT stream of version 1")
        self.step: int = 10 ** exponent
        self.lowest = reader.signed()
        self.span, self.straight = divmod(reader.varint(), 8)
        self.up = max(23 - self.span.bit_length(), 0)
        self.down = max(self.span.bit_length() - 23, 0)
        self.middle = self.size(self.span) // 2

    def size(self, steps: int) -> int:
        return steps << self.up >> self.down

    def clamped(self, surface: Grid) -> Grid:
        least, most = -self.middle, self.size(self.span) - self.middle
        return [[clamp(fine, least, most) for fine in row] for row in surface]

    def steps(self, clamped: int) -> int:
        return (clamped + self.middle + (1 << self.up >> 1)) >> self.up << self.down


def _error_code(ticks: int) -> int:
    digits = 0
    while ticks >= 100:
        ticks = -(-ticks // 10)
        digits += 1
    return 90 * digits + ticks


def _error_ticks(code: int) -> int:
    digits = max(code - 10, 0) // 90
    return int((code - 90 * digits) * 10 ** digits)


def decode_prefix(data: bytes, width: int, height: int) -> tuple[Head, Grid, int]:
    """Gives the head, and the last complete stop's clamped surface and error in ticks."""
    reader = Reader(data)
    head = Head(reader)
    level = head.steps(0)
    code = _error_code(max(level, head.span - level) * head.step)
    segments: list[bytes] = []
    with suppress(OutOfBytes):
        while True:
            change = reader.signed()
            segments.append(reader.take(max(20, sum(map(len, segments)) // 5)))
            code += change
    bands = make_bands(width, height)
    with suppress(OutOfBytes):
        Decisions(bands, Segments(segments)).read()
    return head, head.clamped(inverse(bands, width, height, head.straight)), _error_ticks(code)
