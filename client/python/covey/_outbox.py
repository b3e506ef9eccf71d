"""Observations, kept until they are acknowledged."""

from __future__ import annotations

import math
from collections import deque
from itertools import islice
from typing import Callable

from ._wire import Message

WINDOW = 8  # observations on their way
MOST_BYTES = 64 << 20


class Outbox:
    """Holds envelopes. The first is number `acknowledged + 1`; each gets its number as it is sent."""

    def __init__(self) -> None:
        self._kept: deque[tuple[Message, int]] = deque()  # each with its size
        self._bytes = 0
        self._acknowledged = 0
        self._sent = 0  # how many of those kept
        self._progress = -math.inf  # when an Ack last advanced, or sending began

    def __len__(self) -> int:
        return len(self._kept)

    def full(self) -> bool:
        return self._bytes >= MOST_BYTES

    def add(self, message: Message) -> None:
        size = message.ByteSize()
        self._kept.append((message, size))
        self._bytes += size

    def acknowledge(self, sequence: int, now: float) -> None:
        while self._kept and self._acknowledged < sequence:
            self._bytes -= self._kept.popleft()[1]
            self._acknowledged += 1
            self._sent = max(self._sent - 1, 0)
            self._progress = now

    def restart(self, acknowledged: int, same_mission: bool, now: float) -> None:
        if same_mission:
            self.acknowledge(acknowledged, now)
        else:
            for message, _ in self._kept:
                message.observation.done, message.observation.failed = 0, False
        self._acknowledged, self._sent = acknowledged, 0

    def flush(self, send: Callable[[Message], bool], now: float, patience: float) -> None:
        if not self._sent or now - self._progress >= patience:
            self._sent, self._progress = 0, now
        for message, _ in islice(self._kept, self._sent, WINDOW):
            message.observation.sequence = self._acknowledged + self._sent + 1
            if not send(message):
                return
            self._sent += 1
