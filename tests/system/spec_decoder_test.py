"""A decoder that was written from the documents alone finds the heights of the frozen vectors."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import pytest

from spec_decoder.patches import apply_patches
from spec_decoder.stack import Stack

VECTORS = Path(__file__).resolve().parents[1] / "common" / "seal" / "vectors.txt"

Line = list[str]


def read_grids() -> dict[str, list[Line]]:
    grids: dict[str, list[Line]] = {}
    for line in VECTORS.read_text(encoding="utf-8").splitlines():
        words = line.partition("#")[0].split()
        if words:
            if words[0] == "grid":
                lines = grids.setdefault(words[1], [])
            lines.append(words)
    return grids


GRIDS = read_grids()


def decode_checks(lines: list[Line]) -> Iterator[Line]:
    """Gives each `check` line as the decoder would write it."""
    width, height = int(lines[0][2]), int(lines[0][3])
    places = [(x, y) for y in range(height) for x in range(width)]
    unwanted: frozenset[tuple[int, int]] = frozenset()
    seal = patches = b""
    for keyword, argument, *_ in lines[1:]:
        if keyword == "wanted":
            bits = int.from_bytes(bytes.fromhex(argument), "little")
            unwanted = frozenset(place for index, place in enumerate(places) if not bits >> index & 1)
        elif keyword == "prefix":
            below = whole = Stack.from_prefix(bytes.fromhex(argument), width, height, unwanted)
        elif keyword == "seal":
            seal = bytes.fromhex(argument)
            below, whole = whole, whole.sealed(seal)
        elif keyword == "patches":
            patches = bytes.fromhex(argument)
        else:
            assert keyword == "check"
            stack = whole if int(argument) == len(seal) else below.sealed(seal[:int(argument)])
            ticks, bound = stack.ticks(), stack.bound()
            if patches:
                bound = max(bound, apply_patches(ticks, patches))
            wanted = [ticks[y][x] for x, y in places if (x, y) not in unwanted]
            yield [keyword, argument, str(bound), str(zlib.crc32(struct.pack(f"<{len(wanted)}i", *wanted)))]


@pytest.mark.parametrize("grid", GRIDS)
def test_every_check_has_its_bound_and_crc(grid: str) -> None:
    checks = [line for line in GRIDS[grid] if line[0] == "check"]
    assert checks
    assert list(decode_checks(GRIDS[grid])) == checks
