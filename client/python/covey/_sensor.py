"""What a robot carries, and what it reads."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from ._geometry import to_transform, write_transform
from ._wire import MOST_READINGS


@dataclass(frozen=True)
class Sensor:
    """A grid of rays whose field of view, `width` by `height` radians, is centred on the sensor's x axis.

    A lidar's rings count from the bottom and its beams anticlockwise, with both ends included; but with a width of
    2 pi, beam i is at 2 pi i / columns. A camera's rows count from the top and its columns from the left.
    `mount` is the sensor's pose on the robot. A `thermal` sensor reads kelvin in place of ranges.
    """

    columns: int
    range: float
    rows: int = 1
    width: float = math.tau
    height: float = 0
    min_range: float = 0
    pattern: Literal["lidar", "camera"] = "lidar"
    mount: Sequence[float] = (0, 0, 0)
    thermal: bool = False


@dataclass(frozen=True)
class Cloud:
    """Returns that follow no pattern: x, y, z in the sensor's frame, along the last axis. NaN is left out."""

    points: ArrayLike


Scan = Union[ArrayLike, Cloud, None]


def write_sensor(sensor: Sensor) -> dict[str, Any]:
    if sensor.pattern not in ("lidar", "camera"):
        raise ValueError(f'a sensor\'s pattern is "lidar" or "camera", not {sensor.pattern!r}')
    return dict(pattern=sensor.pattern.upper(), modality="THERMAL" if sensor.thermal else "RANGE",
                columns=sensor.columns, rows=sensor.rows, width=sensor.width, height=sensor.height,
                min_range=sensor.min_range, range=sensor.range, mount=write_transform(to_transform(sensor.mount)))


def write_scans(sensors: Sequence[Sensor], scans: Sequence[Scan]) -> list[dict[str, Any]]:
    if len(scans) > len(sensors):
        raise ValueError(f"{len(scans)} scans from a robot with {len(sensors)} sensors")
    return [_write_cloud(index, scan) if isinstance(scan, Cloud) else _write_rays(index, sensors[index], scan)
            for index, scan in enumerate(scans) if scan is not None]


def _write_rays(index: int, sensor: Sensor, scan: ArrayLike) -> dict[str, Any]:
    readings = np.asarray(scan, dtype=np.float32)
    if readings.shape not in ((sensor.rows * sensor.columns,), (sensor.rows, sensor.columns)):
        raise ValueError(f"sensor {index} has {sensor.rows} x {sensor.columns} rays, but its scan has shape "
                         f"{readings.shape}; wrap points in covey.Cloud")
    return {"sensor": index, "temperatures" if sensor.thermal else "ranges": readings.ravel().tolist()}


def _write_cloud(index: int, cloud: Cloud) -> dict[str, Any]:
    points = np.asarray(cloud.points, dtype=np.float32)
    if points.size and points.shape[-1:] != (3,):
        raise ValueError(f"the cloud of sensor {index} has shape {points.shape}; its last axis must be x, y, z")
    points = points.reshape(-1, 3)
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) > MOST_READINGS:
        raise ValueError(f"the cloud of sensor {index} has {len(points)} points; thin it to {MOST_READINGS}")
    return {"sensor": index, "points": points.ravel().tolist()}
