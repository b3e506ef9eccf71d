"""The robot and its rounds, as the caller sees them."""

from __future__ import annotations

import secrets
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _geometry as geometry
from ._driver import Driver
from ._geometry import Floats
from ._link import FileName, Link
from ._replica import Map, import_zstandard
from ._sensor import Scan, Sensor, write_scans, write_sensor
from ._session import Session, Turn
from ._wire import MOST_MESSAGE_BYTES, Error, Message, code_name, envelope

DEFAULT_ENDPOINT = "tcp://127.0.0.1:7447"
FAREWELL = 2.0  # seconds that closing waits for the last observations to be acknowledged
ENVELOPE_BYTES = 64  # more than a session, a sequence number and an epoch add to a message


@dataclass(frozen=True, eq=False)
class Gains:
    """For each candidate: its gain given the earlier rounds, its distance reward, and its steps that are clear."""

    gains: Floats
    rewards: Floats
    steps: NDArray[np.int64]


class Round:
    """The robot's turn in one epoch. End it with `plan` or `commit`, drive the path, and call `Robot.report`.

    Paths are rows of x, y, z, yaw in the frame of the robot's own poses. `correction` (x, y, z, qx, qy, qz, qw) takes
    that frame to the map's, and is the identity without SLAM. `pose` is where the coordinator takes the robot to be.
    `route` has the corners of a clear way from there toward `goal`, a distant view; it may be empty, and `goal` None.
    `budget` is the seconds to answer in, or 0 for no deadline.
    """

    def __init__(self, driver: Driver, turn: Turn) -> None:
        self._driver, self._turn = driver, turn
        self._submitted = 0
        self.epoch: int = turn.round.epoch
        self.budget: float = turn.round.budget
        self.correction = geometry.read_transform(turn.round.correction)
        self.pose: Floats = self._own(turn.round.pose)[0]
        self.route = self._own(turn.round.guidance.route)
        self.goal: Floats | None = next(iter(self._own(turn.round.guidance.goal)), None)

    def plan(self) -> Floats:
        """Has the coordinator plan. Returns the granted path, which is empty if the robot must stand still."""
        self._ask(submit=dict(propose=True, commit_best=True))
        return self._granted()

    def submit(self, candidates: Iterable[ArrayLike]) -> Gains | None:
        """Scores paths that each start one step after `pose`. Returns None if the round has closed.

        They replace any submitted before. Raises Error if they are refused, after which the turn goes on.
        """
        paths = [geometry.move_path(self.correction, geometry.to_path(path)) for path in candidates]
        if not paths:
            raise ValueError("there are no candidates; an empty path stands still")
        self._ask(submit=dict(candidates=[dict(poses=path.ravel().tolist()) for path in paths]))
        self._submitted, answer = len(paths), self._turn.gains
        if answer is None:
            return None
        return Gains(np.array(answer.gains), np.array(answer.rewards), np.array(answer.steps, dtype=np.int64))

    def commit(self, candidate: int | np.integer[Any]) -> Floats:
        """Chooses among the last candidates. Returns the granted path, which may begin another if that is blocked."""
        if not 0 <= int(candidate) < self._submitted:
            raise ValueError(f"there is no candidate {candidate}; {self._submitted} were submitted")
        self._ask(commit=dict(candidate=int(candidate)))
        return self._granted()

    def _own(self, path: Message) -> Floats:
        return geometry.move_path(geometry.invert(self.correction), geometry.read_path(path))

    def _ask(self, **body: dict[str, Any]) -> None:
        turn = self._turn
        _check_size(envelope(**body), "the candidates")
        with self._driver.locked() as session:
            if turn.committed or session.held is not turn:
                raise RuntimeError(f"the turn of epoch {self.epoch} has been ended already")
            session.answer(turn, **body)
            self._driver.wait(lambda: turn.over or turn.gains or turn.refusal)
            if turn.refusal and code_name(turn.refusal) == "INVALID":
                turn.committed = False
                raise Error(f"the coordinator refused the candidates: {turn.refusal.reason}")

    def _granted(self) -> Floats:
        turn = self._turn
        with self._driver.locked():
            self._driver.wait(lambda: turn.over)  # a grant may follow a refusal for lateness
            if turn.grant is None or 0 < turn.grant.expires < time.monotonic() - turn.arrived:
                return np.empty((0, 4))
            turn.driving = bool(turn.grant.path.poses)
            return self._own(turn.grant.path)


def _check_size(message: Message, what: str) -> None:
    if message.ByteSize() > MOST_MESSAGE_BYTES - ENVELOPE_BYTES:
        raise ValueError(f"{what} take {message.ByteSize()} bytes, and a message may hold {MOST_MESSAGE_BYTES}")


class Robot:
    """A member of a mission. Joins within `timeout` seconds or raises Error; bad arguments raise ValueError.

    A thread keeps the lease, sends again what is lost, and rejoins after any silence or restart. `radius` is the
    clearance from walls (0 for the mission's), and `stride` the most steps in a grant. `key` is the robot's .key file
    and `server_key` the coordinator's .pub file. Any thread may call `observe`, `map` and `close`.

    A pose is (x, y, yaw), (x, y, z, yaw) or (x, y, z, qx, qy, qz, qw). Scans come in the order of the sensors: an array
    with a reading for each ray, a Cloud, or None.
    """

    def __init__(self, sensors: Sensor | Sequence[Sensor], endpoint: str = DEFAULT_ENDPOINT, *, name: str = "",
                 radius: float = 0, stride: int = 1, key: FileName | None = None, server_key: FileName | None = None,
                 keep_map: bool = False, timeout: float = 10) -> None:
        self._sensors = [sensors] if isinstance(sensors, Sensor) else list(sensors)
        hello = envelope(hello=dict(name=name, instance=secrets.randbits(63) + 1, radius=radius, stride=stride,
                                    sensors=[write_sensor(sensor) for sensor in self._sensors]))
        if keep_map:
            import_zstandard()
        link = Link(endpoint, key, server_key)
        self._session = session = Session(hello, keep_map, link.send)
        self._driver = Driver(link, session)
        try:
            self._driver.wait(lambda: session.welcome, timeout)
            if session.welcome is None:
                raise Error(f"could not join {endpoint} in {timeout:g} s: {session.busy or link.trouble}")
        except BaseException:
            self._driver.close()
            raise

    def __enter__(self) -> Robot:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def name(self) -> str:
        return str(self._session.welcome.name)

    @property
    def settings(self) -> dict[str, str]:
        """The mission's, such as "step" and "horizon"."""
        return {setting.name: setting.value for setting in self._session.welcome.settings}

    @property
    def outcome(self) -> str | None:
        """How the mission ended, or None while it goes on."""
        return str(self._session.finish.outcome) if self._session.finish else None

    def observe(self, pose: ArrayLike, *scans: Scan, free_radius: float = 0) -> None:
        """Adds to the map, without waiting. `free_radius` vouches for the space around the robot."""
        if not free_radius >= 0:
            raise ValueError(f"free_radius must be 0 or more, not {free_radius}")
        observation = self._observation(pose, scans, free_radius=min(free_radius, self._session.welcome.free_radius))
        with self._driver.locked() as session:
            session.observe(observation)

    def report(self, pose: ArrayLike, *scans: Scan, failed: bool = False) -> None:
        """Ends a round from where the robot has stopped. If it `failed` to get through, it is given another goal."""
        observation = self._observation(pose, scans, failed=bool(failed))
        with self._driver.locked() as session:
            if session.held and not session.held.committed and not session.held.over:
                raise RuntimeError("end the turn with plan() or commit() before report()")
            session.report(observation)

    def rounds(self) -> Iterator[Round]:
        """Yields each round, until the mission ends or the robot is closed."""
        while True:
            with self._driver.locked() as session:
                if not session.placed:
                    raise RuntimeError("call observe() before rounds(), to say where the robot starts")
                if session.held and not session.finish and not self._driver.closed:
                    raise RuntimeError("call report() at the end of each round, even if the robot stood still")
                self._driver.wait(lambda: session.finish or session.hold())
                if session.finish:
                    self._driver.wait(session.map_is_final, session.lease)
                if session.finish or self._driver.closed or not session.held:
                    return
                turn = session.held
            yield Round(self._driver, turn)

    def map(self) -> Map:
        """The newest state of the shared map whose digest has been checked. Needs `keep_map`."""
        with self._driver.locked() as session:
            if not session.replica:
                raise RuntimeError("map() needs a Robot made with keep_map=True")
            snapshot = session.replica.checked
        return snapshot.draw()

    def close(self) -> None:
        """Leaves the mission. The robot stays an obstacle where it last was."""
        try:
            with suppress(Error):
                self._driver.wait(lambda: self._session.finish or not self._session.outbox, FAREWELL)
        finally:
            self._driver.close()

    def _observation(self, pose: ArrayLike, scans: Sequence[Scan], **more: Any) -> dict[str, Any]:
        observation = dict(pose=geometry.write_transform(geometry.to_transform(pose)),
                           scans=write_scans(self._sensors, scans), **more)
        _check_size(envelope(observation=observation), "the scans")
        return observation
