"""ROS's LaserScan and PointCloud2 as Covey's sensors and scans."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._geometry import Floats, apply, compose, invert, to_transform
from .._sensor import Cloud, Scan, Sensor
from .._wire import Error

LONGEST_RANGE = 200.0  # the protocol's limit
CLOUD_RANGE = 10.0
CLOUD_SPACING = math.radians(2)  # of the rays that the planner casts for a cloud's sensor
MOST_CLOUD_POINTS = 30000
SAME_MOUNT = 1e-3  # in each of a transform's numbers
FIELD_TYPES = {7: "f4", 8: "f8"}  # PointField.FLOAT32 and FLOAT64
# REP 103: an optical frame has z forward, x right and y down. This is the pose in it of the usual axes.
OPTICAL = to_transform((0, 0, 0, 0.5, -0.5, 0.5, 0.5))


def is_laser(message: Any) -> bool:
    return hasattr(message, "ranges")


@dataclass(frozen=True)
class Fan:
    """A laser's beams as Covey counts them: `columns` of them anticlockwise, over `width` about `heading`."""

    columns: int
    width: float
    heading: float

    @staticmethod
    def of(scan: Any) -> Fan:
        count, spacing = len(scan.ranges), abs(scan.angle_increment)
        if not count or not math.isfinite(scan.angle_min + spacing) or not 0 < spacing <= math.tau:
            raise Error(f"a LaserScan has {count} ranges, angle_min {scan.angle_min:g} and angle_increment "
                        f"{scan.angle_increment:g}")
        first = scan.angle_min + min(scan.angle_increment, 0) * (count - 1)
        circle = round(math.tau / spacing)
        if count >= circle and abs(circle * spacing - math.tau) < spacing / 10:
            return Fan(circle, math.tau, first)  # without the beams that come round again
        count = min(count, math.ceil(math.tau / spacing))
        return Fan(count, spacing * (count - 1), first + spacing * (count - 1) / 2)


def laser_ranges(scan: Any) -> Floats:
    """REP 117's conventions, which are Covey's too; and many drivers give range_max for no return."""
    ranges = np.array(scan.ranges, dtype=float)
    ranges[np.isfinite(ranges) & (ranges > scan.range_max)] = np.nan
    ranges[ranges == scan.range_max] = np.inf
    ranges[(ranges < scan.range_min) | (ranges <= 0)] = np.nan
    return ranges


def laser_points(scan: Any) -> Floats:
    ranges = laser_ranges(scan)
    angles = scan.angle_min + scan.angle_increment * np.arange(len(ranges))
    hit = np.isfinite(ranges)
    ranges, angles = ranges[hit], angles[hit]
    return np.column_stack([ranges * np.cos(angles), ranges * np.sin(angles), np.zeros_like(ranges)])


def cloud_points(cloud: Any) -> Floats:
    """The finite points, but for the zeros that some drivers give for no return; thinned if there are many."""
    fields = {field.name: field for field in cloud.fields}
    if not cloud.height * cloud.width:
        return np.empty((0, 3))
    if any(axis not in fields or fields[axis].datatype not in FIELD_TYPES for axis in "xyz"):
        raise Error(f"a PointCloud2 needs the floating-point fields x, y and z, and this one has {sorted(fields)}")
    order = ">" if cloud.is_bigendian else "<"
    strides = (cloud.row_step, cloud.point_step)
    try:
        points = np.column_stack([np.ndarray((cloud.height, cloud.width), order + FIELD_TYPES[fields[axis].datatype],
                                             cloud.data, fields[axis].offset, strides).ravel() for axis in "xyz"])
    except (TypeError, ValueError):
        raise Error(f"a PointCloud2 of {cloud.height * cloud.width} points has only {len(cloud.data)} bytes") from None
    points = points[np.isfinite(points).all(axis=1) & points.any(axis=1)]
    if len(points) > MOST_CLOUD_POINTS:
        # At random, since a stride can fall in step with a lidar's rings and leave some out altogether.
        points = points[np.random.default_rng(0).choice(len(points), MOST_CLOUD_POINTS, replace=False)]
    return points.astype(float)


class Reader:
    """Declares a sensor from a topic's first message, and reads the later ones as its scans.

    A `mount` is the pose of a message's frame on the robot. `reach` limits the range, if it is not 0. `view` is the
    width and height of a cloud's field of view, which its messages do not state.
    """

    def __init__(self, first: Any, mount: Floats, reach: float, view: tuple[float, float]) -> None:
        self._mount, self._fan = mount, Fan.of(first) if is_laser(first) else None
        if self._fan:
            if not 0 <= first.range_min < first.range_max:
                raise Error(f"a LaserScan has range_min {first.range_min:g} and range_max {first.range_max:g}")
            self._pose = compose(mount, to_transform((0, 0, self._fan.heading)))
            self.sensor = Sensor(self._fan.columns, min(first.range_max, reach or LONGEST_RANGE), width=self._fan.width,
                                 min_range=first.range_min, mount=self._pose.tolist())
        else:
            self._pose = compose(mount, OPTICAL) if "_optical" in first.header.frame_id else mount
            columns, rows = (max(round(angle / CLOUD_SPACING), 1) for angle in view)
            self.sensor = Sensor(columns, reach or CLOUD_RANGE, rows, view[0], view[1], mount=self._pose.tolist())

    def read(self, message: Any, mount: Floats) -> Scan:
        """A laser that has changed its beams, or has moved on the robot, is read as points."""
        if not is_laser(message):
            points = cloud_points(message)
        elif len(message.ranges) and Fan.of(message) == self._fan and np.allclose(mount, self._mount, atol=SAME_MOUNT):
            return laser_ranges(message)[::1 if message.angle_increment > 0 else -1][:self.sensor.columns]
        else:
            points = laser_points(message)
        return Cloud(apply(compose(invert(self._pose), mount), points))
