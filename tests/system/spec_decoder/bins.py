"""The centres of a row's bins, and the bin of each sample (docs/formats/seals.md, "Open bins" and "Cut bins")."""

from bisect import bisect_right
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from .coders import SLOTS, Rans
from .integers import Row, clamp
from .laws import fine_tail, tail

Q = (255, 215, 181, 152)


class Guess(NamedTuple):
    value: int
    range: int
    law: int
    spread: int


def _extra_bits(token: int) -> int:
    z = (token + 1) // 2
    return 0 if z < 16 else (z - 16) // 4 + 2


def _least(token: int) -> int:
    z = (token + 1) // 2
    return z if z < 16 else (4 + (z & 3)) << _extra_bits(token)


@cache
def _first_slots(law: int, spread: int, lean: int) -> Row:
    """The last two are the escape's first slot and the end of the slots."""
    def below(n: int) -> int:
        d = 8 * n - 4 - lean
        v = tail(law, abs(d) * Q[spread & 3] * 64 >> (spread >> 2))
        return v if d < 0 else (1 << 31) - v

    shares = [below(1) - below(0)]
    while len(shares) < 245 and (1 << 31) - sum(shares) >= 1 << 18:
        start, end = _least(len(shares)), _least(len(shares) + 2)
        shares += [below(end) - below(start), below(1 - start) - below(1 - end)]
        if shares[-2:] == [0, 0]:
            break
    free = SLOTS - 1 - len(shares)
    return [(before * free >> 31) + i for i, before in enumerate(accumulate(shares, initial=0))] + [SLOTS]


def _read_token(coder: Rans, guess: Guess, off: int, width: int) -> int:
    if guess.range < 0:
        coder.accept(0, SLOTS)
        return 0
    slots = _first_slots(guess.law, guess.spread, bisect_right((width, 3 * width, 5 * width, 7 * width), abs(off) - 1))
    token = bisect_right(slots, coder.slot()) - 1
    coder.accept(slots[token], slots[token + 1])
    return min(coder.bits(8), 246) if token == len(slots) - 2 else token


def _read_count(coder: Rans, token: int) -> int:
    k = _extra_bits(token)
    count = _least(token)
    if k > 15:
        count += coder.bits(k - 15) << 15
    if k > 0:
        count += coder.bits(min(k, 15))
    return count if token & 1 else -count


def read_open_bins(coder: Rans, guesses: list[Guess], t: int) -> Row:
    """Gives `centre + count × bin` for each sample."""
    width = 2 * t + 1
    centres = [(guess.value + 8) >> 4 for guess in guesses]
    offs = [guess.value - 16 * centre for guess, centre in zip(guesses, centres)]
    tokens = [_read_token(coder, guess, off, width) for guess, off in zip(guesses, offs)]
    return [
        centre + _read_count(coder, token) * (-width if off < 0 else width)
        for centre, off, token in zip(centres, offs, tokens)
    ]


def _read_cut_bin(coder: Rans, guess: Guess, t: int) -> int:
    width = 2 * t + 1
    if guess.range < width:
        coder.accept(0, SLOTS)
        return t
    centre = (guess.value + 8) >> 4
    if guess.spread < 14:
        centre = clamp(centre, t, guess.range - t)
    else:
        centre = t if centre <= guess.range - centre else guess.range - t
    central = (centre + t) // width
    n = central + 1 + (guess.range - centre + t) // width

    def below(height: int) -> int:
        d = 16 * height - 8 - guess.value
        parts = abs(d) * ((1 << 30) // width) >> 26
        v = fine_tail(guess.law, parts * Q[guess.spread & 3] * 2 >> (guess.spread >> 2))
        return v if d < 0 else (1 << 30) - v

    start = below(0)
    whole = below(guess.range + 1) - start + 1
    slot = coder.slot()
    j, first, after, end = 0, 0, n, SLOTS
    while after - j > 1:
        probe = (j + after) // 2
        edge = (below(centre - t + (probe - central) * width) - start) * (SLOTS - n) // whole + probe
        if edge <= slot:
            j, first = probe, edge
        else:
            after, end = probe, edge
    coder.accept(first, end)
    return centre + (j - central) * width


def read_cut_bins(coder: Rans, guesses: list[Guess], t: int) -> Row:
    """Gives `centre + count × bin` for each sample."""
    return [_read_cut_bin(coder, guess, t) for guess in guesses]
