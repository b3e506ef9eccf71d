"""A robot's side of the protocol as a state machine, with no socket, clock or thread of its own."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Callable

from ._outbox import Outbox
from ._replica import Replica
from ._wire import Error, Message, code_name, envelope, log

BEAT = 1.0  # seconds between Hellos, and the most between heartbeats


@dataclass(eq=False)
class Turn:
    """One Round, and what has come of it."""

    round: Message
    arrived: float
    answer: Message = None  # the last Submit or Commit
    due: float = math.inf  # when to send it
    committed: bool = False
    gains: Message = None
    refusal: Message = None
    grant: Message = None
    over: bool = False  # nothing more will come of it
    driving: bool = False  # the caller has been given a path


class Session:
    """Call `receive` for each message, and `tick` after any change and several times a lease."""

    def __init__(self, hello: Message, keep_map: bool, send: Callable[[Message], bool]) -> None:
        self.welcome: Message = None  # the latest, which outlasts its session
        self.finish: Message = None
        self.replica: Replica | None = None
        self.outbox = Outbox()
        self.busy = ""  # why the last Hello was put off
        self.held: Turn | None = None  # by the caller, until it reports
        self._turn: Turn | None = None  # the newest
        self._hello, self._keep_map, self._transmit = hello, keep_map, send
        self._session = 0
        self._latest: dict[str, Any] | None = None  # the last observation's pose
        self._view: dict[str, Any] | None = None  # and the last one that had scans
        self._taken = self._reported = 0
        self._requests = 0
        self._round_trip = 0.0
        self._beat_due = self._map_due = -math.inf

    @property
    def lease(self) -> float:
        return float(self.welcome.lease) if self.welcome else math.inf

    # ---- The caller's side

    def observe(self, observation: dict[str, Any]) -> None:
        self._remember(observation)
        if self.outbox.full():
            log.warning("dropping an observation: %d are waiting for the coordinator", len(self.outbox))
        else:
            self.outbox.add(envelope(observation=observation))

    def report(self, observation: dict[str, Any]) -> None:
        self._remember(observation)
        self._report(observation)
        stale = self.held and self.held.driving and self._open_turn()
        if stale:
            # A restarted coordinator opened this round mid-drive, for a pose that the robot has left.
            self.answer(stale, submit=dict(candidates=[{}], commit_best=True))
        self.held = None

    @property
    def placed(self) -> bool:
        return self._latest is not None

    def hold(self) -> Turn | None:
        """Gives the caller the open turn, if there is one."""
        self.held = self._open_turn()
        return self.held

    def answer(self, turn: Turn, **body: dict[str, Any]) -> None:
        turn.answer = envelope(**body)
        if "submit" in body:
            self._requests += 1
            turn.answer.submit.epoch, turn.answer.submit.request = turn.round.epoch, self._requests
        else:
            turn.answer.commit.epoch = turn.round.epoch
        turn.committed = "commit" in body or turn.answer.submit.commit_best
        turn.gains = turn.refusal = None
        turn.due = -math.inf

    def map_is_final(self) -> bool:
        return not self.replica or self.replica.checked.version >= self.finish.map_version

    def leave(self) -> None:
        if self._session:
            replica = dict(self.replica.have, digest=self.replica.digest()) if self.replica else None
            self._send(envelope(leave=dict(replica=replica)))

    def _open_turn(self) -> Turn | None:
        turn = self._turn
        return turn if turn and not turn.over and turn.answer is None else None

    def _remember(self, observation: dict[str, Any]) -> None:
        self._latest = dict(pose=observation["pose"])
        if observation["scans"]:
            self._view = observation

    def _report(self, observation: dict[str, Any]) -> None:
        self.outbox.add(envelope(observation=dict(observation, done=self._taken)))
        self._reported = self._taken

    # ---- Sending

    def tick(self, now: float) -> None:
        if not self._session:
            if now >= self._beat_due and self._send(self._hello):
                self._beat_due = now + BEAT
            return
        patience = self.lease / 4
        if now >= self._beat_due and self._send(envelope(heartbeat=dict(clock=now, round_trip=self._round_trip))):
            self._beat_due = now + min(BEAT, self.lease / 5)
        if self._taken > self._reported and not self.held and self._latest:
            self._report(self._latest)  # declines a grant that the caller never saw
        self.outbox.flush(self._send, now, patience)
        turn = self._turn
        if turn and not turn.over and now >= turn.due and self._send(turn.answer):
            # A lost commit brings the Round again, but nothing would tell of lost Gains.
            turn.due = math.inf if turn.committed else now + patience
        if self.replica and now >= self._map_due and self._send(self.replica.request()):
            self._map_due = now + patience

    def _send(self, message: Message) -> bool:
        message.session = self._session
        return self._transmit(message)

    # ---- Receiving

    def receive(self, message: Message, bulk: bool, now: float) -> None:
        """Raises Error on a refusal that leaves nothing to try."""
        kind = message.WhichOneof("body")
        handler = getattr(self, f"_on_{kind}", None)
        if kind == "refusal":
            self._refused(message.refusal, bulk, now)
        elif handler and (self._session or kind == "welcome"):
            handler(getattr(message, kind), now)

    def _on_welcome(self, welcome: Message, now: float) -> None:
        if self._session:
            return
        same_mission = self.welcome is not None and welcome.mission == self.welcome.mission
        self.welcome, self._session, self._hello.hello.name = welcome, welcome.session, welcome.name
        self.outbox.restart(welcome.acknowledged, same_mission, now)
        self.replica = Replica(welcome.grid) if self._keep_map else None
        self._beat_due = self._map_due = now
        if not same_mission:
            self._taken = self._reported = 0
            self._introduce()

    def _introduce(self) -> None:
        """Tells a new mission what the robot last saw, and where it is."""
        if self._latest and not self.outbox:
            for observation in filter(None, (self._view, self._latest)):
                self.outbox.add(envelope(observation=dict(observation, failed=False)))

    def _refused(self, refusal: Message, bulk: bool, now: float) -> None:
        code, turn = code_name(refusal), self._turn
        if code in ("VERSION", "FORBIDDEN") or (code == "INVALID" and not self._session and not bulk):
            raise Error(f"the coordinator refused this robot: {refusal.reason}")
        if code == "NO_SESSION":
            self._lose_session(now)
        elif code == "BUSY":
            self.busy = refusal.reason
        elif turn and turn.answer and not bulk and refusal.request in (0, turn.answer.submit.request):
            # The refusal of a message that is past a limit has no request.
            turn.refusal, turn.due = refusal, math.inf
        elif code == "INVALID":
            log.warning("the coordinator refused a message: %s", refusal.reason)

    def _lose_session(self, now: float) -> None:
        if self._session:
            log.warning("the coordinator has restarted; joining again")
            self._end_turn()
            self._session, self._turn, self._beat_due = 0, None, now

    def _end_turn(self) -> None:
        if self._turn:
            self._turn.over = True

    def _on_heartbeat(self, heartbeat: Message, now: float) -> None:
        self._round_trip = max(now - heartbeat.clock, 0)
        if heartbeat.awaited > self._taken:
            self._take(heartbeat.awaited)
        elif heartbeat.awaited and not self.outbox:
            # The report was refused, or forgotten in a restart.
            self._reported = min(self._reported, heartbeat.awaited - 1)

    def _on_round(self, round: Message, now: float) -> None:
        turn = self._turn
        if round.epoch > max(self._taken, turn.round.epoch if turn else 0):
            self._end_turn()
            self._turn = Turn(round, now)
        elif turn and round.epoch == turn.round.epoch and turn.committed:
            turn.due = now

    def _on_gains(self, gains: Message, now: float) -> None:
        turn = self._turn
        if turn and turn.answer and not turn.committed and gains.request == turn.answer.submit.request:
            turn.gains, turn.due = gains, math.inf

    def _on_grant(self, grant: Message, now: float) -> None:
        if grant.epoch > self._taken:
            if self._turn and self._turn.round.epoch == grant.epoch:
                self._turn.grant = grant
            self._take(grant.epoch)

    def _take(self, epoch: int) -> None:
        self._taken = epoch
        if self._turn and self._turn.round.epoch <= epoch:
            self._end_turn()

    def _on_ack(self, ack: Message, now: float) -> None:
        self.outbox.acknowledge(ack.sequence, now)

    def _on_map_delta(self, delta: Message, now: float) -> None:
        if self.replica and self.replica.take(delta):
            self._map_due = now

    def _on_finish(self, finish: Message, now: float) -> None:
        self.finish = finish
        self._end_turn()
