"""A copy of the shared map, kept by deltas and checked by its digest."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ._geometry import apply, to_transform
from ._wire import Error, Message, envelope, log

WORD = (1 << 64) - 1
KEY_BITS = (20, 20, 14)
LAYER_SHIFT, WHOLE_SHIFT = 54, 63  # in the word that heads a block
OCCUPANCY = 0  # the layer
MOST_UNPACKED_BYTES = 1 << 20
MOST_DENSE_CELLS = 1 << 30

Cells = NDArray[np.int8]
Integers = NDArray[np.int64]
Words = NDArray[np.uint64]


@dataclass(frozen=True, eq=False)
class Map:
    """The box around the known cells, as `cells[y, x]` in 2D and `cells[z, y, x]` in 3D.

    A cell is log-odds in units of 0.05: negative is free, positive is occupied, and 0 is unknown. `origin` is the
    x, y, z and yaw, in the map's frame, of the first cell's low corner. `digest` is the coordinator's at `version`.
    """

    cells: Cells
    resolution: float
    origin: tuple[float, float, float, float]
    version: int
    digest: int


@dataclass(frozen=True, eq=False)
class _Block:
    cells: Cells  # [slot of the brick, slot of the cell]; never written again, so snapshots can share it
    digest: int


def _mix(x: Words) -> Words:
    """SplitMix64."""
    x = x + np.uint64(0x9e3779b97f4a7c15)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xbf58476d1ce4e5b9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94d049bb133111eb)
    return x ^ x >> np.uint64(31)


def _keys(cells: Integers) -> Words:
    keys: Words = ((cells[:, 0] & 0xfffff) | (cells[:, 1] & 0xfffff) << 20 | (cells[:, 2] & 0x3fff) << 40).astype("u8")
    return keys


def _coordinates(key: int) -> list[int]:
    coordinates = []
    for bits in KEY_BITS:
        sign = 1 << bits - 1
        coordinates.append((key & 2 * sign - 1 ^ sign) - sign)
        key >>= bits
    return coordinates


def _inside(key: int, region: Sequence[int]) -> bool:
    return all(low <= at <= high for low, at, high in zip(region[:3], _coordinates(key), region[3:]))


def _word(shapes: Iterator[int], present: int) -> int:
    return sum(_byte(shapes) << 8 * i for i in range(8) if present >> i & 1)


def _byte(shapes: Iterator[int]) -> int:
    for byte in shapes:
        return byte
    raise ValueError("its shapes end within a block")


def _written(shapes: Iterator[int]) -> NDArray[np.bool_]:
    bricks = _word(shapes, _byte(shapes))
    masks = np.array([_word(shapes, _byte(shapes)) if bricks >> slot & 1 else 0 for slot in range(64)], dtype="<u8")
    return np.unpackbits(masks.view(np.uint8), bitorder="little").reshape(64, 64).astype(bool)


class Layout:
    """Where a block's cells lie in a mission's grid."""

    def __init__(self, grid: Message) -> None:
        self._grid = grid
        w, slots = 8 if grid.planar else 4, np.arange(64, dtype=np.int64)
        within = np.column_stack([slots % w, slots // w % w, slots // (w * w)])
        self._offsets = w * within[:, None] + within[None, :]
        self._side = w * w

    def known(self, head: int, cells: Cells) -> tuple[Integers, Cells]:
        known = cells != 0
        return self._offsets[known] + self._side * np.array(_coordinates(head)), cells[known]

    def digest(self, head: int, cells: Cells) -> int:
        at, values = self.known(head, cells)
        layer = head >> LAYER_SHIFT
        factor = int(_mix(np.array([layer], dtype=np.uint64))[0]) | 1 if layer != OCCUPANCY else 1
        return int((values.astype(np.uint64) * _mix(_keys(at))).sum()) * factor & WORD

    def draw(self, blocks: dict[int, _Block], version: int, digest: int) -> Map:
        parts = [self.known(head, block.cells) for head, block in blocks.items()
                 if head >> LAYER_SHIFT == OCCUPANCY and block.cells.any()]
        low, size = np.zeros(3, dtype=np.int64), [0, 0, 1]
        if parts:
            low = np.min([at.min(axis=0) for at, _ in parts], axis=0)
            size = (np.max([at.max(axis=0) for at, _ in parts], axis=0) - low + 1).tolist()
        if math.prod(size) > MOST_DENSE_CELLS:
            raise Error(f"the map spans {size} cells, and an array may hold {MOST_DENSE_CELLS}")
        cells = np.zeros(size[::-1], dtype=np.int8)
        for at, values in parts:
            cells[tuple((at - low).T[::-1])] = values
        grid = self._grid
        x, y, z = apply(to_transform([*(grid.origin or (0, 0, 0)), grid.yaw]), low * grid.resolution).tolist()
        return Map(cells[0] if grid.planar else cells, grid.resolution, (x, y, z, grid.yaw), version, digest)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The replica at a moment when its digest was right. Any thread may draw it."""

    layout: Layout
    blocks: dict[int, _Block]
    version: int = 0
    digest: int = 0

    def draw(self) -> Map:
        return self.layout.draw(self.blocks, self.version, self.digest)


def import_zstandard() -> Any:
    try:
        import zstandard
    except ImportError:
        raise Error("keeping the map needs the zstandard package: install covey[map] or python3-zstandard") from None
    return zstandard


class Replica:
    """Every layer is kept, also those of later releases, since all count in the digest."""

    def __init__(self, grid: Message) -> None:
        self._zstandard = import_zstandard()
        self._layout = Layout(grid)
        self.checked = Snapshot(self._layout, {})
        self._forget()

    def _forget(self) -> None:
        self._blocks: dict[int, _Block] = {}  # by layer and key
        self.have: dict[str, Any] = {"version": 0}
        self._noted: dict[str, Any] = {}
        self._cursor = 0

    def digest(self) -> int:
        return sum(block.digest for block in self._blocks.values()) & WORD

    def request(self) -> Message:
        region = self._noted["region"] if self._cursor else []
        return envelope(map_request=dict(have=self.have, cursor=self._cursor, region=region))

    def take(self, delta: Message) -> bool:
        """Returns whether the delta answered the open request."""
        if (delta.since, delta.cursor) != (self.have["version"], self._cursor):
            return False
        try:
            self._take(delta)
        except (ValueError, self._zstandard.ZstdError) as error:
            log.warning("fetching the map afresh, after a bad delta: %s", error)
            self._forget()
        return True

    def _take(self, delta: Message) -> None:
        if not delta.cursor:
            self._noted = dict(version=delta.version, region=list(delta.region))
            if self._noted["region"] != self.have.get("region"):
                self._blocks = {head: block for head, block in self._blocks.items() if _inside(head, delta.region)}
        self._write(iter(self._unpack(delta.shapes)), np.frombuffer(self._unpack(delta.values), dtype=np.int8))
        self._cursor = delta.next
        if delta.next:
            return
        self.have = self._noted
        if delta.version == self.have["version"]:
            if self.digest() != delta.digest:
                raise ValueError("its digest differs")
            self.checked = Snapshot(self._layout, dict(self._blocks), delta.version, delta.digest)

    def _unpack(self, frame: bytes) -> bytes:
        if frame and not 0 <= self._zstandard.frame_content_size(frame) <= MOST_UNPACKED_BYTES:
            raise ValueError(f"a frame must state a size of at most {MOST_UNPACKED_BYTES} bytes")
        return bytes(self._zstandard.decompress(frame)) if frame else b""

    def _write(self, shapes: Iterator[int], values: Cells) -> None:
        for present in shapes:
            whole, head = divmod(_word(shapes, present), 1 << WHOLE_SHIFT)
            cells = np.zeros((64, 64), dtype=np.int8)
            if not whole and head in self._blocks:
                cells[:] = self._blocks[head].cells
            written = _written(shapes)
            count = np.count_nonzero(written)
            if count > len(values):
                raise ValueError("it has too few values")
            cells[written], values = values[:count], values[count:]
            self._blocks[head] = _Block(cells, self._layout.digest(head, cells))
        if len(values):
            raise ValueError("it has too many values")
