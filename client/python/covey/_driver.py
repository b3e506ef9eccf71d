"""The thread that runs a session over a link, and so keeps the lease whatever the caller is doing."""

from __future__ import annotations

import socket
import threading
import time
from contextlib import contextmanager, suppress
from typing import Callable, Iterator

from ._link import Link
from ._session import Session
from ._wire import Error, log

TICK = 0.1  # seconds; less if the lease is short


class Driver:
    """Other threads touch the session only within `locked`, and never the link's sockets."""

    def __init__(self, link: Link, session: Session) -> None:
        self.closed = False
        self._link, self._session = link, session
        self._changed = threading.Condition()
        self._failure: Exception | None = None
        self._heard, self._silent = time.monotonic(), False
        self._bell, self._button = socket.socketpair()
        self._bell.setblocking(False)
        self._button.setblocking(False)
        self._thread = threading.Thread(target=self._run, name="covey", daemon=True)
        self._thread.start()

    @contextmanager
    def locked(self) -> Iterator[Session]:
        with self._changed:
            self._check()
            yield self._session
            self._ring()

    def wait(self, ready: Callable[[], object], seconds: float | None = None) -> None:
        """Until `ready`, the time is up, or the driver is closed. Raises Error if the session has failed."""
        with self._changed:
            self._ring()
            self._changed.wait_for(lambda: self.closed or self._failure or ready(), seconds)
            self._check()

    def close(self) -> None:
        with self._changed:
            self.closed = True
            self._ring()
            self._changed.notify_all()
        self._thread.join()
        with self._changed:
            self._bell.close()
            self._button.close()

    def _check(self) -> None:
        if isinstance(self._failure, Error):
            raise Error(*self._failure.args)
        if self._failure:
            raise Error(f"the connection to {self._link.endpoint} failed: {self._failure!r}") from self._failure

    def _ring(self) -> None:
        with suppress(OSError):  # full, so it rings already; or closed
            self._button.send(b"\0")

    def _run(self) -> None:
        try:
            while self._step():
                self._link.wait(self._bell.fileno(), min(TICK, self._session.lease / 20))
        except Exception as failure:
            with self._changed:
                self._failure = failure
                self._changed.notify_all()
        finally:
            self._link.close()

    def _step(self) -> bool:
        with suppress(BlockingIOError):
            self._bell.recv(4096)
        with self._changed:
            if self.closed:
                self._session.leave()
                return False
            now = time.monotonic()
            for message, bulk in self._link.receive():
                self._heard, self._silent = now, False
                self._session.receive(message, bulk, now)
            if now - self._heard > self._session.lease:
                self._reconnect(now)
            self._session.tick(now)
            self._changed.notify_all()
        return True

    def _reconnect(self, now: float) -> None:
        if not self._silent:
            log.warning("no word from %s for %g s; trying until it is back", self._link.endpoint, self._session.lease)
        self._heard, self._silent = now, True
        self._link.reopen()
