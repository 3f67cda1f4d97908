"""The model that starts each pass of a narrowing seal (docs/formats/seals.md, "Models")."""

from dataclasses import dataclass

from .coders import Rans
from .integers import Row, clamp


@dataclass(frozen=True)
class Ground:
    weights: Row
    clue_codes: Row
    law: int = 4
    bias: int = 0

    def clue_weights(self) -> Row:
        return [code if code < 2 else (2 + (code & 1)) << (code // 2 - 1) for code in self.clue_codes]


@dataclass(frozen=True)
class Model:
    rough: int
    grounds: list[Ground]


def _first_model(weights: str, clue_codes: str) -> Model:
    return Model(0, [Ground([int(word) for word in weights.split()], [int(word) for word in clue_codes.split()])])


FIRST_CUT_MODEL = _first_model("72 -8 -8 -10 -6 -2 -3 -3 -3 6 0 0 0 0 0 8 2 2", "15 8 6 4 9 9 4 4 0 3 2 9")
FIRST_OPEN_MODELS = (
    _first_model("0 0 0 0 0 0 0 0 0 0 0 128 0 0 0 128 48 48", "25 11 9 7 5 8 4 10 4 7 6 0"),
    _first_model("70 -7 -7 -7 -7 -4 0 0 0 0 0 0 0 0 0 -4 0 0", "14 11 9 7 5 8 4 10 4 7 6 0"),
    _first_model("88 -6 -4 -5 -5 -5 -6 0 -2 0 0 0 0 0 0 -6 0 0", "14 11 9 7 5 8 4 10 4 7 6 0"),
    _first_model("78 -7 -8 -8 -7 0 0 0 0 0 0 0 0 0 0 0 -12 -12", "14 11 9 7 5 8 4 10 4 7 6 0"),
)


def _change(coder: Rans, before: int, least: int, most: int) -> int:
    if not coder.bits(1):
        return before
    down = coder.bits(1)
    width = 1
    while width < 12 and coder.bits(1):
        width += 1
    size = (1 << width) + coder.bits(width) - 1
    return clamp(before - size if down else before + size, least, most)


def _changes(coder: Rans, before: Row, least: int, most: int) -> Row:
    return [_change(coder, value, least, most) for value in before] if coder.bits(1) else before


def _read_ground(coder: Rans, before: Ground) -> Ground:
    return Ground(
        _changes(coder, before.weights, -2047, 2047),
        _changes(coder, before.clue_codes, 0, 31),
        _change(coder, before.law, 0, 5),
        _change(coder, before.bias, -32, 32),
    )


def read_model(coder: Rans, before: Model) -> Model:
    rough = _change(coder, before.rough, 0, 96)
    grounds = [_read_ground(coder, before.grounds[0])]
    if rough > 0:
        grounds.append(_read_ground(coder, before.grounds[1] if before.rough > 0 else grounds[0]))
    return Model(rough, grounds)
