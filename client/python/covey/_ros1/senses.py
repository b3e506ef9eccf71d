"""The node's inputs: scans or clouds, each with the pose at which it was taken."""

from __future__ import annotations

import time
from collections import deque
from dataclasses import dataclass
from typing import Any

import rospy
import tf2_ros
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan, PointCloud2

from .._geometry import Floats, compose, to_transform
from .._wire import Error

POLL = 0.01  # seconds
BACKLOG = 32  # messages kept while their transforms catch up
READ_BYTES = 1 << 24  # with less than a whole cloud, rospy's queue falls behind


@dataclass(frozen=True, eq=False)
class View:
    message: Any
    pose: Floats  # of the robot, in the map's frame
    mount: Floats  # of the message's frame, on the robot


def _look_up(buffer: Any, parent: str, child: str, stamp: Any) -> Floats:
    if parent == child:
        return to_transform((0, 0, 0))
    found = buffer.lookup_transform_core(parent, child, stamp).transform
    p, q = found.translation, found.rotation
    return to_transform((p.x, p.y, p.z, q.x, q.y, q.z, q.w))


class Senses:
    def __init__(self, map_frame: str, base_frame: str) -> None:
        self._map_frame, self._base_frame = map_frame, base_frame
        self._tf = tf2_ros.Buffer(debug=False)
        self._listener = tf2_ros.TransformListener(self._tf)
        # Odometry has a buffer to itself, for interpolation, lest it fight with the same frames on tf.
        self._odometry = tf2_ros.Buffer(debug=False)
        self._odometry_frame = self._odometry_child = ""
        self._scans: deque[tuple[float, Any]] = deque(maxlen=BACKLOG)  # each with when it arrived
        self._clouds: deque[tuple[float, Any]] = deque(maxlen=BACKLOG)
        self._chosen: deque[tuple[float, Any]] | None = None
        self._laser = self._subscribe("scan", LaserScan, self._scans)
        self._depth = self._subscribe("points", PointCloud2, self._clouds)
        self._odom = rospy.Subscriber("odom", Odometry, self._on_odometry, queue_size=100)
        self._missing = ""

    @staticmethod
    def _subscribe(topic: str, kind: Any, backlog: deque[tuple[float, Any]]) -> Any:
        return rospy.Subscriber(topic, kind, lambda message: backlog.append((time.monotonic(), message)),
                                queue_size=1, buff_size=READ_BYTES)

    def _on_odometry(self, odometry: Any) -> None:
        stamped = TransformStamped(header=odometry.header)
        stamped.header.frame_id = odometry.header.frame_id.lstrip("/") or self._map_frame
        pose = odometry.pose.pose
        stamped.child_frame_id = odometry.child_frame_id.lstrip("/") or self._base_frame
        stamped.transform.translation.x, stamped.transform.translation.y = pose.position.x, pose.position.y
        stamped.transform.translation.z, stamped.transform.rotation = pose.position.z, pose.orientation
        self._odometry.set_transform(stamped, "odom")
        self._odometry_child, self._odometry_frame = stamped.child_frame_id, stamped.header.frame_id

    def newest(self, since: float) -> View | None:
        """The newest message that arrived after `since`, on the monotonic clock, and whose transforms are known."""
        self._choose()
        topics = [self._laser] if self._chosen is self._scans else [self._depth] if self._chosen is self._clouds \
            else [self._laser, self._depth]
        self._missing = "no messages on " + " or ".join(topic.resolved_name for topic in topics)
        for arrived, message in reversed(list(self._chosen or ())):
            view = self._place(message) if arrived > since else None
            if view:
                return view
        return None

    def wait(self, since: float, seconds: float) -> View:
        """As `newest`, but raises Error, naming what is missing, if there is none in time."""
        deadline = time.monotonic() + seconds
        while True:
            view = self.newest(since)
            if view:
                return view
            if rospy.is_shutdown():
                raise KeyboardInterrupt
            if time.monotonic() > deadline:
                raise Error(f"after {seconds:g} s, {self._missing}")
            time.sleep(POLL)

    def _choose(self) -> None:
        """A robot that has both is known by its laser."""
        if self._chosen is None and self._scans:
            self._chosen = self._scans
            self._depth.unregister()
        elif self._chosen is None and self._clouds and not self._laser.get_num_connections():
            self._chosen = self._clouds
            self._laser.unregister()

    def _place(self, message: Any) -> View | None:
        frame, stamp = message.header.frame_id.lstrip("/") or self._base_frame, message.header.stamp
        try:
            mount = _look_up(self._tf, self._base_frame, frame, stamp)
        except tf2_ros.TransformException as error:
            self._missing = f"no transform from {self._base_frame} to the sensor's frame {frame}: {error}"
            return None
        pose = self._pose(stamp)
        return None if pose is None else View(message, pose, mount)

    def _pose(self, stamp: Any) -> Floats | None:
        try:
            return _look_up(self._tf, self._map_frame, self._base_frame, stamp)
        except tf2_ros.TransformException as error:
            self._missing = f"no transform from {self._map_frame} to {self._base_frame} ({str(error).strip()})"
        frame = self._odometry_frame
        if not frame:
            self._missing += f", and no messages on {self._odom.resolved_name}"
            return None
        try:
            moved = compose(_look_up(self._tf, self._map_frame, frame, stamp),
                            _look_up(self._odometry, frame, self._odometry_child, stamp))
            return compose(moved, _look_up(self._tf, self._odometry_child, self._base_frame, stamp))
        except tf2_ros.TransformException as error:
            self._missing += (f", nor through the frame {frame} of {self._odom.resolved_name} ({str(error).strip()}); "
                              f"see --map-frame and --base-frame")
            return None
