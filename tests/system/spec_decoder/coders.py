"""The arithmetic coder with its models (docs/formats/entropy-coding.md), and the seals' rANS coder."""

from operator import mul

from .integers import Damaged, OutOfBytes, Reader, Row, clamp, wrap, wrap_row

EVEN = 32768
SLOTS = 32768


class BitSource:
    def decode(self, chance: int) -> int:
        raise NotImplementedError

    def even_bits(self, count: int) -> int:
        value = 0
        for _ in range(count):
            value = 2 * value + self.decode(EVEN)
        return value


class Arithmetic(BitSource):
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.at = 0
        self.range = (1 << 64) - 1
        self.offset = self._next(8)

    def _next(self, count: int) -> int:
        self.at += count
        return int.from_bytes(self.data[self.at - count:self.at].ljust(count, b"\0"), "big")

    def fits(self, chance: int) -> bool:
        room = len(self.data) - (self.at - 8)
        split = (self.range >> 16) * chance
        return room >= 6 or (room > 0 and min(split, self.range - split) >= 1 << (64 - 8 * room))

    def decode(self, chance: int) -> int:
        split = (self.range >> 16) * chance
        bit = self.offset < split
        if bit:
            self.range = split
        else:
            self.range -= split
            self.offset -= split
        if self.range < 1 << 32:
            self.range <<= 32
            self.offset = (self.offset << 32 | self._next(4)) % (1 << 64)
        return int(bit)


class Segments(BitSource):
    def __init__(self, segments: list[bytes]) -> None:
        self.coders = [Arithmetic(segment) for segment in reversed(segments)]

    def decode(self, chance: int) -> int:
        while self.coders:
            if self.coders[-1].fits(chance):
                return self.coders[-1].decode(chance)
            self.coders.pop()
        raise OutOfBytes


class BitModel:
    def __init__(self) -> None:
        self.chance = EVEN
        self.seen = 0

    def read(self, source: BitSource) -> int:
        bit = source.decode(self.chance)
        self.chance += ((65519 if bit else 16) - self.chance) * (32768 // (self.seen + 2)) >> 15
        self.seen = min(self.seen + 1, 126)
        return bit


class IntegerModel:
    def __init__(self) -> None:
        self.wider = [BitModel() for _ in range(33)]

    def read(self, source: BitSource) -> int:
        width = 0
        while width < 33 and self.wider[width].read(source):
            width += 1
        return 1 << (width - 1) | source.even_bits(width - 1) if width else 0


def _logistic_chances() -> dict[int, int]:
    table = {}
    against = 1 << 31
    for odds in range(705):
        rare = (against << 16) // ((1 << 31) + against)
        table[-odds] = rare
        table[odds] = 65536 - rare
        against = against * 2114190000 >> 31
    return table


LOGISTIC_CHANCES = _logistic_chances()


class LogisticModel:
    def __init__(self, priors: Row, slowness: int) -> None:
        self.weights = [64 * prior for prior in priors]
        self.shift = 6 + slowness

    def read(self, source: BitSource, features: Row) -> int:
        chance = LOGISTIC_CHANCES[clamp(wrap(sum(map(mul, self.weights, features))) >> 16, -704, 704)]
        bit = source.decode(chance)
        error, half = 65536 * bit - chance, 1 << (self.shift - 1)
        self.weights = wrap_row([w + ((f * error + half) >> self.shift) for w, f in zip(self.weights, features)])
        return bit


class Rans:
    def __init__(self, data: bytes) -> None:
        self.reader = Reader(data)
        self.states = [int.from_bytes(self.reader.take(5), "little") for _ in range(3)]
        self.turn = 0

    def slot(self) -> int:
        return self.states[self.turn] % SLOTS

    def accept(self, first: int, end: int) -> None:
        state = (end - first) * (self.states[self.turn] >> 15) + self.slot() - first
        if state < 1 << 24:
            state = state << 16 | int.from_bytes(self.reader.take(2), "little")
        self.states[self.turn] = state
        self.turn = (self.turn + 1) % 3

    def bits(self, count: int) -> int:
        value = self.slot() >> (15 - count)
        self.accept(value << (15 - count), (value + 1) << (15 - count))
        return value

    def finish(self) -> None:
        if self.reader.rest() or self.states != [1 << 24] * 3:
            raise Damaged("the coder does not end where it must")
