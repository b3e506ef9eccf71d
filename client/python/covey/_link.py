"""The two sockets to a coordinator, their keys, and what their handshakes say when no answer comes."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from typing import Any, Iterator, Union

import zmq
from google.protobuf.message import DecodeError
from zmq.utils.monitor import recv_monitor_message

from ._wire import MOST_MESSAGE_BYTES, VERSION, Envelope, Error, Message

FileName = Union[str, "os.PathLike[str]"]

MOST_CERTIFICATE_BYTES = 64 << 10
BATCH = 64  # messages taken from one socket before the timers get a turn
BROKEN_HANDSHAKES = 3  # a coordinator that is stopping may break one; a wrong key breaks them all
LINGER_MS = 500  # for the Leave
Z85_KEY = r"[0-9a-zA-Z.\-:+=^!/*?&<>()\[\]{}@%$#]{40}"


def read_certificate(path: FileName, *, secret: bool) -> dict[str, bytes]:
    """Returns the "public" half of a key from a ZeroMQ certificate, and the "secret" half if that is wanted."""
    with open(path, "rb") as file:
        data = file.read(MOST_CERTIFICATE_BYTES)
    # Keys are ASCII, so dropping all else reads UTF-8, UTF-16 and UTF-32 alike.
    text = data.replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")
    found = re.findall(rf"""^\s*(public|secret)-key\s*=\s*["']?({Z85_KEY})["']?\s*$""", text, re.M | re.I)
    halves = {half.lower(): key.encode() for half, key in found}
    if "public" not in halves:
        raise ValueError(f"{path}: holds no key; make one with covey keygen")
    if ("secret" in halves) != secret:
        raise ValueError(f"{path}: holds no secret key; give the .key file here" if secret else
                         f"{path}: holds a secret key; give the .pub file here")
    return halves


def _curve_options(key: FileName | None, server_key: FileName | None) -> dict[int, bytes]:
    if key is None and server_key is None:
        return {}
    if key is None or server_key is None:
        raise ValueError("the robot's key and the server key go together; give both or neither")
    own, server = read_certificate(key, secret=True), read_certificate(server_key, secret=False)
    return {zmq.CURVE_PUBLICKEY: own["public"], zmq.CURVE_SECRETKEY: own["secret"],
            zmq.CURVE_SERVERKEY: server["public"]}


class Link:
    """For one thread at a time. `trouble` is the best explanation so far of a silence."""

    def __init__(self, endpoint: str, key: FileName | None, server_key: FileName | None) -> None:
        self.endpoint = endpoint
        self._key, self._server_key = key, server_key
        self._curve = _curve_options(key, server_key)
        self._proven = False  # a handshake has succeeded, so the keys are right
        self._broken = 0
        self._context: Any = zmq.Context()
        try:
            self._open()
        except zmq.ZMQError as error:
            self._context.destroy(linger=0)
            raise ValueError(f'cannot connect to "{endpoint}": {zmq.strerror(error.errno)}; an endpoint looks like '
                             f"tcp://127.0.0.1:7447") from None

    def _open(self) -> None:
        self.trouble = "nothing listens there; check the address, and that coveyd is running"
        self._control, self._bulk = self._dealer(), self._dealer()
        self._monitor = self._control.get_monitor_socket()
        self._control.connect(self.endpoint)
        self._bulk.connect(self.endpoint)

    def _dealer(self) -> Any:
        dealer = self._context.socket(zmq.DEALER)
        options = {zmq.LINGER: 0, zmq.IMMEDIATE: 1, zmq.MAXMSGSIZE: MOST_MESSAGE_BYTES, zmq.TCP_KEEPALIVE: 1,
                   zmq.RECONNECT_IVL_MAX: 1000, zmq.IPV6: int("[" in self.endpoint)}
        for option, value in [*options.items(), *self._curve.items()]:
            dealer.set(option, value)
        return dealer

    def _shut(self, linger: int) -> None:
        self._control.disable_monitor()
        self._monitor.close(0)
        self._control.close(linger)
        self._bulk.close(0)

    def reopen(self) -> None:
        self._shut(0)
        self._open()

    def close(self) -> None:
        self._shut(LINGER_MS)
        self._context.term()

    def send(self, message: Message) -> bool:
        """Returns False if the message was dropped for want of a connection, or of room."""
        bulk = message.WhichOneof("body") in ("observation", "map_request")
        try:
            (self._bulk if bulk else self._control).send(message.SerializeToString(), zmq.NOBLOCK)
        except zmq.Again:
            return False
        return True

    def wait(self, descriptor: int, seconds: float) -> None:
        """Until there is something to receive, or to read from the descriptor."""
        poller = zmq.Poller()
        for source in (self._control, self._bulk, self._monitor, descriptor):
            poller.register(source, zmq.POLLIN)
        poller.poll(int(seconds * 1000))

    def receive(self) -> Iterator[tuple[Message, bool]]:
        """Yields what has arrived, and whether on the bulk socket. Raises Error if the peer will never talk to us."""
        while self._monitor.poll(0):
            self._note(recv_monitor_message(self._monitor)["event"])
        for dealer in (self._control, self._bulk):
            with suppress(zmq.Again):
                for _ in range(BATCH):
                    yield self._decode(dealer.recv(zmq.NOBLOCK)), dealer is self._bulk

    def _decode(self, frame: bytes) -> Message:
        try:
            message = Envelope.FromString(frame)
        except DecodeError:
            raise Error(f"{self.endpoint} does not speak the Covey protocol; check the address") from None
        if message.version != VERSION:
            raise Error(f"{self.endpoint} speaks protocol version {message.version}, and this package speaks {VERSION}")
        return message

    def _note(self, event: int) -> None:
        if event == zmq.EVENT_HANDSHAKE_SUCCEEDED:
            self._proven, self.trouble = True, "it took the connection, but says nothing"
        elif event == zmq.EVENT_CONNECTED:
            self.trouble = "what listens there does not speak ZeroMQ; check the address"
        elif event == zmq.EVENT_HANDSHAKE_FAILED_AUTH:
            raise Error(f"{self.endpoint} does not allow the key {self._key}; add it to the coordinator's --allow file")
        elif event in (zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL, zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL):
            self._broken += 1
            self.trouble = (f"the handshake failed: {self._server_key} is not its key, or it uses no keys"
                            if self._curve else "the handshake failed: it needs a key, or is not a coordinator")
            # ZeroMQ does not try again after a protocol error.
            if not self._proven and (self._broken >= BROKEN_HANDSHAKES or event == zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL):
                raise Error(f"{self.endpoint}: {self.trouble}")
