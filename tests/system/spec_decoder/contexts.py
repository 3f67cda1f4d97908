"""The models and features of SPIHT decisions (docs/formats/spiht-stream.md, "Contexts" and "Priors")."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from .coders import BitSource, LogisticModel
from .integers import Grid, Row
from .wavelet import Bands, Place

SPECIFICATION = Path(__file__).resolve().parents[3] / "docs" / "formats" / "spiht-stream.md"

PIXEL, FIRST_CHILD, LATER_CHILD = 0, 1, 5
OLD_DESCENDANTS, NEW_DESCENDANTS, LAST_DESCENDANTS = 6, 7, 8
OLD_GRAND, GRAND_AFTER_CHILD, GRAND_ALONE = 9, 10, 11
SIGN, REFINEMENT = 12, 13
DEPTHS = (0, 0, 0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 0, 0)

COUSINS = ((1, 2), (2, 3), (1, 3), (1, 2))
HERE = ((0, 0),)
NEAREST = ((1, 0), (-1, 0), (0, 1), (0, -1))
DIAGONAL = ((1, 1), (-1, 1), (1, -1), (-1, -1))
DISTANT = ((2, 0), (-2, 0), (0, 2), (0, -2))
SQUARE = ((0, 0), (1, 0), (0, 1), (1, 1))
AROUND_SQUARE = ((-1, 0), (-1, 1), (2, 0), (2, 1), (0, -1), (1, -1), (0, 2), (1, 2))

LOGS = [((4 + value) ** 32).bit_length() - 65 for value in range(1024)]


class Node(NamedTuple):
    level: int
    orientation: int
    x: int
    y: int


class Numbers:
    """One number for each node. A band that does not exist reads as zeros."""

    def __init__(self) -> None:
        self.bands: defaultdict[tuple[int, int], dict[Place, int]] = defaultdict(dict)

    def set(self, node: Node, value: int) -> None:
        self.bands[node.level, node.orientation][node.x, node.y] = value

    def sum(self, node: Node, offsets: Iterable[Place] = HERE) -> int:
        level, orientation, x, y = node
        band = self.bands[level, orientation]
        return sum([band.get((x + dx, y + dy), 0) for dx, dy in offsets])

    def pair(self, node: Node, dx: int, dy: int) -> int:
        return self.sum(node, ((dx, dy), (-dx, -dy)))


def _priors() -> Grid:
    table = SPECIFICATION.read_text(encoding="utf-8").split("## Priors")[1].split("```")[1]
    return [[int(word) for word in line.split()] for line in table.strip().splitlines()]


def _log(value: int) -> int:
    return LOGS[min(value, 1023)]


class Family:
    def __init__(self, node: Node) -> None:
        level, orientation, x, y = node
        self.along, self.across = ((1, 0), (0, 1)) if orientation == 2 else ((0, 1), (1, 0))
        self.cousins = [Node(level, cousin, x, y) for cousin in COUSINS[orientation]]
        self.parent = Node(level + 1, orientation, x >> 1, y >> 1)
        x_uncle, y_uncle = (1 if x & 1 else -1, 0), (0, 1 if y & 1 else -1)
        self.uncle_along, self.uncle_across = (x_uncle, y_uncle) if orientation == 2 else (y_uncle, x_uncle)
        self.first_child = Node(level - 1, orientation, 2 * x, 2 * y)


class Contexts:
    def __init__(self, bands: Bands) -> None:
        self.bands = bands
        self.models = [LogisticModel(priors, 8) for priors in _priors()]
        self.sizes, self.leans, self.splits = Numbers(), Numbers(), Numbers()
        assert len(self.models) == 6 * len(DEPTHS)

    def note_value(self, node: Node, value: int, plane: int) -> None:
        size = min(abs(value) >> (plane - 2), 255)
        self.sizes.set(node, size)
        self.leans.set(node, _log(size) // 2 * (-1 if value < 0 else 1))

    def note_split(self, node: Node) -> None:
        self.splits.set(node, self.splits.sum(node) + 1)

    def read(self, source: BitSource, kind: int, node: Node) -> int:
        if kind == NEW_DESCENDANTS and node.x & node.y & 1 and not self.splits.sum(node, ((-1, 0), (0, -1), (-1, -1))):
            kind = LAST_DESCENDANTS
        model = self.models[6 * kind + 2 * min(node.level - 1 - DEPTHS[kind], 2) + (node.orientation == 3)]
        return model.read(source, self._sign_features(node) if kind == SIGN else self._size_features(node))

    def _size_features(self, node: Node) -> Row:
        family, sizes, splits = Family(node), self.sizes, self.splits
        band = self.bands[node.level, node.orientation]
        uncles = (family.uncle_along, family.uncle_across)
        a, b = sizes.pair(node, *family.along), sizes.pair(node, *family.across)
        c, d = sizes.sum(node, DIAGONAL), sizes.sum(node, DISTANT)
        e = sum(map(sizes.sum, family.cousins))
        p, u = sizes.sum(family.parent), sizes.sum(family.parent, uncles)
        inside = 0 < node.x < band.width - 1 and 0 < node.y < band.height - 1
        features = [
            64,
            *map(_log, ((3 * (a + b) + 2 * (c + e + p) + d + u) >> 1, a, b, c, d, e, p, u, sizes.sum(node))),
            16 * splits.sum(family.parent, uncles),
            0 if inside else 64,
        ]
        if node.level == 1 or node.orientation == 0:
            return features + [0] * 4
        return features + [
            16 * splits.sum(node, NEAREST) + 8 * splits.sum(node, DIAGONAL),
            16 * sum(map(splits.sum, family.cousins)),
            _log(sizes.sum(family.first_child, SQUARE)),
            _log(sizes.sum(family.first_child, AROUND_SQUARE)),
        ]

    def _sign_features(self, node: Node) -> Row:
        family, leans = Family(node), self.leans
        offsets = [(far * dx, far * dy) for far in (1, 2) for dx, dy in (family.along, family.across)]
        features = [leans.pair(node, *offset) for offset in (*offsets, (1, 1), (1, -1))]
        for cousin in family.cousins:
            dx = (node.orientation & 1) - (cousin.orientation & 1)
            dy = (node.orientation >> 1) - (cousin.orientation >> 1)
            here, there = leans.sum(cousin), leans.sum(cousin, [(dx, dy)])
            features += [here + there, leans.sum(cousin, [(dx, 0), (0, dy)]) if dx and dy else here - there]
        odd = (node.y if node.orientation == 2 else node.x) & 1
        flip = -1 if node.orientation == 3 and node.y & 1 else 1
        for lean in (leans.sum(family.parent), leans.sum(family.parent, [family.uncle_across])):
            features += [0, flip * lean] if odd else [flip * lean, 0]
        return features + [
            (1 - 2 * odd) * flip * leans.sum(family.parent, [family.uncle_along]),
            leans.sum(family.first_child, SQUARE),
        ]
