"""The node's outputs: goals with their fates, the path and the map."""

from __future__ import annotations

from typing import Any

import numpy as np
import rospy
from actionlib_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion
from nav_msgs.msg import OccupancyGrid, Path

from .._geometry import Floats, compose, invert, to_transform
from .._replica import Map

UNKNOWN, FREE, OCCUPIED = -1, 0, 100
FAILURES = (GoalStatus.ABORTED, GoalStatus.REJECTED)


def _pose(transform: Floats) -> Any:
    return Pose(Point(*transform[:3].tolist()), Quaternion(*transform[3:].tolist()))


class Outputs:
    def __init__(self, frame: str) -> None:
        self._frame = frame
        self._goal = rospy.Publisher("move_base_simple/goal", PoseStamped, queue_size=1, latch=True)
        self._path = rospy.Publisher("covey/path", Path, queue_size=1, latch=True)
        self._map = rospy.Publisher("covey/map", OccupancyGrid, queue_size=1, latch=True)
        self._statuses: list[Any] = []
        self._earlier: set[str] = set()  # the goals that move_base knew before ours
        self._status = rospy.Subscriber("move_base/status", GoalStatusArray, self._on_status, queue_size=1)

    def _on_status(self, message: Any) -> None:
        self._statuses = message.status_list

    def _stamp(self, message: Any) -> Any:
        message.header.frame_id, message.header.stamp = self._frame, rospy.Time.now()
        return message

    def send(self, path: Floats) -> None:
        """Publishes a path, and then its end as the goal."""
        poses = [self._stamp(PoseStamped(pose=_pose(to_transform(pose)))) for pose in path]
        self._earlier = {status.goal_id.id for status in self._statuses}
        self._path.publish(self._stamp(Path(poses=poses)))
        self._goal.publish(poses[-1])

    def _fate(self) -> int | None:
        """A simple goal has no id of ours, so it is taken to be the newest of those that have appeared since."""
        ours = [status for status in self._statuses if status.goal_id.id not in self._earlier]
        ours.sort(key=lambda status: int(status.goal_id.stamp.to_nsec()))
        return int(ours[-1].status) if ours else None

    def succeeded(self) -> bool:
        return bool(self._fate() == GoalStatus.SUCCEEDED)

    def failed(self) -> bool:
        return self._fate() in FAILURES

    def unheard(self) -> str:
        """Says so if nothing takes the goals."""
        heard = self._goal.get_num_connections() or self._path.get_num_connections()
        return "" if heard else f"; nothing subscribes to {self._goal.resolved_name}"

    def show(self, shared: Map, correction: Floats, height: float) -> None:
        """Publishes the map in the robot's frame. Of a 3D map, that is the layer at `height`."""
        cells, (x, y, z, yaw) = shared.cells, shared.origin
        if not cells.size:
            return
        if cells.ndim == 3:
            cells = cells[int(np.clip((height - z) // shared.resolution, 0, len(cells) - 1))]
        grid = self._stamp(OccupancyGrid())
        grid.info.map_load_time, grid.info.resolution = grid.header.stamp, shared.resolution
        grid.info.height, grid.info.width = cells.shape
        grid.info.origin = _pose(compose(invert(correction), to_transform((x, y, yaw))))
        grid.data = np.where(cells > 0, OCCUPIED, np.where(cells < 0, FREE, UNKNOWN)).ravel().tolist()
        self._map.publish(grid)
