"""The command line of covey-ros1, and its way into ROS."""

from __future__ import annotations

import argparse
import logging
import math
import signal
import socket
import sys
import time
from typing import Callable

from .._robot import DEFAULT_ENDPOINT
from .._wire import Error, log
from .readings import LONGEST_RANGE

FAILED, BAD_INPUT = 1, 2
MASTER_POLL, MASTER_PATIENCE = 0.2, 5.0  # seconds between questions, and for an answer


def _number(low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= float(text) <= high:
            raise argparse.ArgumentTypeError(f"{text} is not from {low:g} to {high:g}")
        return float(text)
    return number


def _view(text: str) -> tuple[float, float]:
    try:
        width, height = text.lower().split("x")
        return math.radians(_number(0, 360)(width)), math.radians(_number(0, 180)(height))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text} is not a width and a height in degrees, such as 87x58") from None


def _frame(text: str) -> str:
    return text.lstrip("/")


def parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="covey-ros1", allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter,
        description="Joins a ROS 1 robot to a Covey mission. Takes ROS's remappings, such as scan:=base_scan.",
        epilog=f"example:\n  covey-ros1 --connect {DEFAULT_ENDPOINT} __ns:=/rover")
    flag = parser.add_argument
    flag("--connect", metavar="ENDPOINT", default=DEFAULT_ENDPOINT, help="the coordinator (default %(default)s)")
    flag("--name", help="the robot's name (default: its key's, or else its namespace)")
    flag("--key", metavar="NAME.key", help="the robot's secret key")
    flag("--server-key", metavar="NAME.pub", help="the coordinator's public key")
    flag("--map-frame", metavar="FRAME", type=_frame, default="map", help="the team's frame (default %(default)s)")
    flag("--base-frame", metavar="FRAME", type=_frame, default="base_link", help="the robot's (default %(default)s)")
    flag("--stride", metavar="N", type=int, default=10, help="the most steps to one goal (default %(default)s)")
    flag("--cloud-view", metavar="WxH", type=_view, default="360x30",
         help="the field of view behind a cloud, in degrees (default %(default)s)")
    for name, unit, default, low, high, meaning in [
            ("--radius", "M", 0, 0, 100, "clearance from walls; 0 for the mission's"),
            ("--range", "M", 0, 0, LONGEST_RANGE, "use readings up to this; 0 for a laser's range_max, or 10 m"),
            ("--free-radius", "M", 0, 0, 100, "the space that is known to be free around the start"),
            ("--tolerance", "M", 0.15, 0.001, 100, "a goal is reached within this distance"),
            ("--yaw-tolerance", "RAD", 0.25, 0.001, math.tau, "and this angle"),
            ("--settle", "S", 0.5, 0, 60, "how long a robot is still before it is at rest"),
            ("--goal-timeout", "S", 60, 0.01, 1e6, "a goal fails after this long"),
            ("--timeout", "S", 10, 0.01, 1e6, "how long to wait for the master, a scan or the coordinator")]:
        flag(name, metavar=unit, type=_number(low, high), default=default, help=f"{meaning} (default {default})")
    return parser.parse_args([word for word in words if ":=" not in word])


def _enter_ros(seconds: float) -> None:
    """rospy would wait for a master for ever, so look for one first."""
    try:
        import rosgraph
        import rospy

        from . import node  # noqa: F401 (to name any package that it lacks)
    except ImportError as error:
        raise Error(f"ROS 1 is not installed for this Python ({error}); source its setup.bash") from None
    deadline = time.monotonic() + seconds
    socket.setdefaulttimeout(MASTER_PATIENCE)
    while not rosgraph.is_master_online():
        if time.monotonic() > deadline:
            raise Error(f"no ROS master answers at {rosgraph.get_master_uri()}; start roscore, or set ROS_MASTER_URI")
        time.sleep(MASTER_POLL)
    socket.setdefaulttimeout(None)
    rospy.init_node("covey", disable_signals=True)


def _log_to_terminal() -> None:
    """After init_node, which replaces the logging set-up with one that writes to a file."""
    terminal = logging.StreamHandler()
    terminal.setFormatter(logging.Formatter("covey-ros1: %(message)s"))
    log.addHandler(terminal)
    log.setLevel(logging.INFO)
    log.disabled = False


def main() -> int:
    flags = parse(sys.argv[1:])
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    status = BAD_INPUT
    try:
        _enter_ros(flags.timeout)
        _log_to_terminal()
        from .node import Node
        node = Node(flags)
        status = FAILED
        outcome = node.explore()
    except KeyboardInterrupt:
        return 0
    except (Error, OSError, ValueError) as error:
        print(f"covey-ros1: {error}", file=sys.stderr)
        return status
    if outcome:
        log.info("the mission has ended: %s", outcome)
    return FAILED if outcome == "stuck" else 0


if __name__ == "__main__":
    sys.exit(main())
