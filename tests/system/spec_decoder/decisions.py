"""SPIHT's lists and passes (docs/formats/spiht-stream.md, "Decisions")."""

from . import contexts
from .coders import EVEN, BitSource
from .contexts import Contexts, Node
from .wavelet import LEVELS, Bands


def _children(node: Node) -> list[Node]:
    return [Node(node.level - 1, node.orientation, 2 * node.x + i, 2 * node.y + j) for i, j in contexts.SQUARE]


class Decisions:
    """Writes each coefficient into the bands at once, since the source may run out at any bit."""

    def __init__(self, bands: Bands, source: BitSource) -> None:
        self.bands = bands
        self.source = source
        self.contexts = Contexts(bands)
        self.plane = 0
        low = bands[LEVELS, 0]
        roots = [Node(LEVELS, o, x, y) for o in range(4) for y in range(low.height) for x in range(low.width)]
        self.pixels = [node for node in roots if self._inside(node)]
        self.sets = [(node, contexts.OLD_DESCENDANTS) for node in roots if self._has_members(node, 1)]
        self.significant: list[Node] = []

    def read(self) -> None:
        refined = 0
        for self.plane in range(min(self.source.even_bits(5), 29), 3, -1):
            earlier = list(self.significant)
            for node in earlier:
                self.contexts.note_value(node, self._value(node), self.plane)
            self.pixels = [node for node in self.pixels if not self._test_pixel(node, contexts.PIXEL)]
            self._test_sets()
            for index, node in enumerate(earlier):
                self._refine(node, index >= refined)
            refined = len(earlier)

    def _inside(self, node: Node, depth: int = 0) -> bool:
        band = self.bands[node.level - depth, node.orientation]
        return node.x << depth < band.width and node.y << depth < band.height

    def _has_members(self, node: Node, depth: int) -> bool:
        return node.orientation != 0 and any(self._inside(node, down) for down in range(depth, node.level))

    def _value(self, node: Node) -> int:
        return self.bands[node.level, node.orientation].values[node.x, node.y]

    def _set(self, node: Node, magnitude: int, negative: bool) -> None:
        value = -magnitude if negative else magnitude
        self.bands[node.level, node.orientation].values[node.x, node.y] = value
        self.contexts.note_value(node, value, self.plane)

    def _test_pixel(self, node: Node, kind: int) -> bool:
        if not self.contexts.read(self.source, kind, node):
            return False
        self._set(node, 23 << self.plane >> 4, self.contexts.read(self.source, contexts.SIGN, node) == 1)
        self.significant.append(node)
        return True

    def _test_sets(self) -> None:
        kept = []
        # The loop also meets the sets that it appends.
        for node, kind in self.sets:
            grand = contexts.DEPTHS[kind] == 2
            if not self.contexts.read(self.source, kind, node):
                kept.append((node, contexts.OLD_GRAND if grand else contexts.OLD_DESCENDANTS))
                continue
            self.contexts.note_split(node)
            if grand:
                self.sets += [(one, contexts.NEW_DESCENDANTS) for one in _children(node) if self._has_members(one, 1)]
            else:
                self._test_children(node)
        self.sets = kept

    def _test_children(self, node: Node) -> None:
        found = False
        for index, child in enumerate(_children(node)):
            if not self._inside(child):
                continue
            if self._test_pixel(child, contexts.LATER_CHILD if found else contexts.FIRST_CHILD + index):
                found = True
            else:
                self.pixels.append(child)
        if self._has_members(node, 2):
            self.sets.append((node, contexts.GRAND_AFTER_CHILD if found else contexts.GRAND_ALONE))

    def _refine(self, node: Node, first: bool) -> None:
        bit = self.contexts.read(self.source, contexts.REFINEMENT, node) if first else self.source.decode(EVEN)
        value = self._value(node)
        known = 2 * (abs(value) >> (self.plane + 1)) + bit
        self._set(node, (2 * known + 1) << (self.plane - 1), value < 0)
