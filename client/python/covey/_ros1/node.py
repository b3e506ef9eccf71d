"""Turns each grant into one goal for a navigation stack, and what the robot sees on the way into observations."""

from __future__ import annotations

import math
import time
from argparse import Namespace

import numpy as np
import rospy

from .. import _geometry as geometry
from .._geometry import Floats
from .._robot import Robot
from .._sensor import Scan
from .._wire import Error, log
from .outputs import Outputs
from .readings import Reader
from .senses import Senses, View

OBSERVE_EVERY = (0.3, 0.3)  # metres moved, or radians turned
TRUSTED_MISS = 0.5  # metres: how far from the goal move_base is believed when it says that it has arrived
JITTER = (0.03, 0.03)  # that a localiser may wander at rest
MAP_PERIOD = 1.0  # seconds
FLUSH = 0.2  # seconds for rospy to send the last messages


def _upright(view: View) -> Floats:
    return np.array([*view.pose[:3], geometry.yaw(view.pose)])


def _within(a: Floats, b: Floats, metres: float, radians: float) -> bool:
    """Height is left out: a robot on the ground cannot choose it."""
    return math.dist(a[:2], b[:2]) <= metres and abs(math.remainder(a[3] - b[3], math.tau)) <= radians


class Node:
    """Waits for a first scan with its pose, and joins. Raises Error, naming what is missing, if it cannot."""

    def __init__(self, flags: Namespace) -> None:
        self._flags = flags
        self._senses, self._outputs = Senses(flags.map_frame, flags.base_frame), Outputs(flags.map_frame)
        self._view = self._senses.wait(-math.inf, flags.timeout)
        self._reader = Reader(self._view.message, self._view.mount, flags.range, flags.cloud_view)
        self._correction = geometry.to_transform((0, 0, 0))
        self._shown: tuple[int, int] | None = None
        self._driving = False
        name = rospy.get_namespace().strip("/") if flags.name is None and not flags.key else flags.name or ""
        self._robot = Robot(self._reader.sensor, flags.connect, name=name, radius=flags.radius, stride=flags.stride,
                            key=flags.key, server_key=flags.server_key, keep_map=True, timeout=flags.timeout)
        rospy.on_shutdown(self._robot.close)
        log.info("joined %s as %s", flags.connect, self._robot.name)

    def explore(self) -> str | None:
        """Returns the mission's outcome, or None if the node was shut down first."""
        timer = rospy.Timer(rospy.Duration(MAP_PERIOD), lambda _: self._show_map(), reset=True)
        try:
            self._look()
            self._robot.observe(self._view.pose, self._scan(), free_radius=self._flags.free_radius)
            for turn in self._robot.rounds():
                self._correction = turn.correction
                failed = not self._follow(turn.plan())
                self._look()
                self._robot.report(self._view.pose, self._scan(), failed=failed)
            timer.shutdown()
            self._show_map()
        finally:
            timer.shutdown()
            self._halt()
            self._robot.close()
            time.sleep(FLUSH)
        return self._robot.outcome

    def _scan(self) -> Scan:
        try:
            return self._reader.read(self._view.message, self._view.mount)
        except Error as error:
            log.warning("skipping a scan: %s", error)
            return None

    def _look(self) -> None:
        """Waits for a new view. A robot that cannot see or place itself is stopped."""
        since = time.monotonic()
        while True:
            try:
                self._view = self._senses.wait(since, self._flags.timeout)
                return
            except Error as error:
                log.warning("%s; still waiting", error)
                self._halt()

    def _halt(self) -> None:
        """A goal where the robot stands is the one way to stop that every navigation stack knows."""
        if self._driving and not rospy.is_shutdown():
            self._outputs.send(_upright(self._view)[None])
        self._driving = False

    def _follow(self, path: Floats) -> bool:
        """Keeps one goal until it is reached, and returns False if it fails or times out."""
        if not len(path):
            return True
        start = _upright(self._view)
        if _within(path[-1], start, self._flags.tolerance, math.pi):
            # The end of a path that comes back would count as reached at once, so go only as far as it leads away.
            away = np.linalg.norm(path[:, :2] - start[:2], axis=1)
            path = path[:away.argmax() + 1] if away.max() > self._flags.tolerance else path
        self._outputs.send(path)
        self._driving = True
        problem = self._watch(path[-1])
        if problem:
            log.warning("giving up the goal (%.2f, %.2f): %s", path[-1, 0], path[-1, 1], problem)
        if problem or self._robot.outcome:
            self._halt()
        self._driving = False
        self._come_to_rest()
        return not problem

    def _come_to_rest(self) -> None:
        """The report frees the rest of the grant for teammates, so the robot must not still be rolling along it."""
        rested = _upright(self._view)
        began = moved = now = rospy.get_time()
        while now - moved < self._flags.settle and now - began < self._flags.goal_timeout and not self._robot.outcome:
            self._look()
            now = rospy.get_time()
            if not _within(_upright(self._view), rested, *JITTER):
                rested, moved = _upright(self._view), now

    def _watch(self, goal: Floats) -> str:
        """Observes until the robot arrives or the mission ends, or else says what went wrong."""
        flags, began, observed = self._flags, rospy.get_time(), _upright(self._view)
        while not self._robot.outcome:
            self._look()
            here = _upright(self._view)
            if _within(here, goal, flags.tolerance, flags.yaw_tolerance) or (
                    self._outputs.succeeded() and _within(here, goal, TRUSTED_MISS, math.pi)):
                break
            if not self._driving:
                return "the robot was stopped for want of scans or transforms"
            if self._outputs.failed():
                return "move_base could not reach it"
            if rospy.get_time() - began > flags.goal_timeout:
                return f"not reached in {flags.goal_timeout:g} s{self._outputs.unheard()}"
            if not _within(here, observed, *OBSERVE_EVERY):
                self._robot.observe(self._view.pose, self._scan())
                observed = here
        return ""

    def _show_map(self) -> None:
        try:
            shared = self._robot.map()
        except Error as error:
            log.warning("cannot publish the map: %s", error)
            return
        if (shared.version, shared.digest) != self._shown and not rospy.is_shutdown():
            self._shown = shared.version, shared.digest
            self._outputs.show(shared, self._correction, geometry.compose(self._view.pose, self._view.mount)[2])
