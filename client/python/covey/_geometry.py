"""Rigid transforms, as the seven numbers x, y, z, qx, qy, qz, qw, and paths, as rows of x, y, z, yaw."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._wire import FARTHEST, Message

Floats = NDArray[np.float64]

FIELDS = ("x", "y", "z", "qx", "qy", "qz", "qw")


def to_transform(pose: ArrayLike) -> Floats:
    """Takes (x, y, yaw), (x, y, z, yaw) or a position and a quaternion. One of all zeros is no rotation."""
    numbers = np.array(pose, dtype=float)
    if numbers.shape not in ((3,), (4,), (7,)) or not np.all(np.abs(numbers) <= FARTHEST):
        raise ValueError(f"a pose is (x, y, yaw), (x, y, z, yaw) or (x, y, z, qx, qy, qz, qw), finite and within "
                         f"{FARTHEST:g} m, not {pose!r}")
    if len(numbers) < 7:
        z, half = numbers[2] if len(numbers) == 4 else 0, numbers[-1] / 2
        return np.array([numbers[0], numbers[1], z, 0, 0, math.sin(half), math.cos(half)])
    norm = np.linalg.norm(numbers[3:])
    numbers[3:] = numbers[3:] / norm if norm else (0, 0, 0, 1)
    return numbers


def to_path(poses: ArrayLike) -> Floats:
    """Takes rows of (x, y, yaw) or of (x, y, z, yaw), or nothing."""
    rows = np.array(poses, dtype=float)
    if not rows.size:
        return np.empty((0, 4))
    if rows.ndim != 2 or rows.shape[1] not in (3, 4) or not np.all(np.abs(rows) <= FARTHEST):
        raise ValueError(f"a path is rows of (x, y, yaw) or (x, y, z, yaw), finite and within {FARTHEST:g} m; "
                         f"this one has shape {rows.shape}")
    return rows if rows.shape[1] == 4 else np.insert(rows, 2, 0, axis=1)


def read_path(path: Message) -> Floats:
    return np.array(path.poses, dtype=float).reshape(-1, 4)


def read_transform(transform: Message) -> Floats:
    return to_transform([getattr(transform, field) for field in FIELDS])


def write_transform(transform: Floats) -> dict[str, float]:
    return dict(zip(FIELDS, transform.tolist()))


def apply(transform: Floats, points: Floats) -> Floats:
    """p + v + 2 q x (q x v + w v), for the translation p and the quaternion (q, w)."""
    q, w = transform[3:6], transform[6]
    moved: Floats = transform[:3] + points + 2 * np.cross(q, np.cross(q, points) + w * points)
    return moved


def compose(a: Floats, b: Floats) -> Floats:
    """The transform that applies b and then a."""
    vector = a[6] * b[3:6] + b[6] * a[3:6] + np.cross(a[3:6], b[3:6])
    return np.array([*apply(a, b[:3]), *vector, a[6] * b[6] - a[3:6] @ b[3:6]])


def invert(transform: Floats) -> Floats:
    inverse: Floats = transform * np.array([0, 0, 0, -1, -1, -1, 1])
    inverse[:3] = apply(inverse, -transform[:3])
    return inverse


def yaw(transform: Floats) -> float:
    x, y, z, w = transform[3:]
    return math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))


def move_path(transform: Floats, path: Floats) -> Floats:
    return np.column_stack([apply(transform, path[:, :3]), path[:, 3] + yaw(transform)])
