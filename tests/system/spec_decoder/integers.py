"""The specification's whole-number arithmetic, and the reading of varints."""

Row = list[int]
Grid = list[Row]

HALF = 1 << 31


class OutOfBytes(Exception):
    """The next field, bit or symbol needs a byte that has not arrived."""


class Damaged(Exception):
    """The stream breaks a rule of the specification."""


def clamp(value: int, least: int, most: int) -> int:
    return max(min(value, most), least)


def wrap(value: int) -> int:
    return (value + HALF) % (2 * HALF) - HALF


def wrap_row(row: Row) -> Row:
    # Few rows overflow, and finding that out is much quicker than wrapping each number.
    return row if -HALF <= min(row) and max(row) < HALF else [wrap(value) for value in row]


def transposed(grid: Grid) -> Grid:
    return [list(column) for column in zip(*grid)]


class Reader:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.at = 0

    def rest(self) -> bytes:
        return self.data[self.at:]

    def take(self, count: int) -> bytes:
        if self.at + count > len(self.data):
            raise OutOfBytes
        self.at += count
        return self.data[self.at - count:self.at]

    def byte(self) -> int:
        return self.take(1)[0]

    def varint(self) -> int:
        value = shift = 0
        while (byte := self.byte()) >= 128:
            value |= (byte - 128) << shift
            shift += 7
        return value | byte << shift

    def signed(self) -> int:
        value = self.varint()
        return (value >> 1) ^ -(value & 1)
