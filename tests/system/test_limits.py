"""Bad and greedy peers beside a healthy mission, which must carry on."""

import math
import random
import socket

import harness
import service
from service import SLOW_MISSION, WORLD, Peer, envelope, hello

MIB = 1 << 20


class Beside(service.Case):
    def setUp(self):
        super().setUp()
        self.serve(*SLOW_MISSION)
        self.robots = self.join(*WORLD, "--count", 2)
        self.await_status(lambda report: report["epoch"] > 1, "the mission")

    def tearDown(self):
        turns = self.turns(self.tell("status"))
        self.await_status(lambda report: all(b > a for a, b in zip(turns, self.turns(report))), "more turns")
        self.assertNotIn("lost", self.robots.said())
        self.assertEqual(self.tell("stop")["figures"]["collisions"], 0)
        self.server.process.terminate()
        self.assertEqual(self.server.wait(), 0, self.server.said())

    @staticmethod
    def turns(report):
        return [robot["turns"] for robot in report["robots"][:2]]

    def test_bad_messages_are_refused_with_the_reason(self):
        peer, pose = Peer(self, routing_id=b"x" * 255), [1, 1, 0, 0]
        for message, code, saying in [
            (b"\xff" * 100, "INVALID", "not a Covey message"),
            (b"", "VERSION", "version 0"),
            (envelope(version=2, ack={}), "VERSION", "version 2"),
            (envelope(grant={}), "INVALID", "no message that a coordinator takes"),
            (envelope(session=5, heartbeat={}), "NO_SESSION", "Hello"),
            (hello("x" * 65), "INVALID", "longer than 64"),
            (hello(radius=math.nan), "INVALID", "radius"),
            (envelope(observation={"pose": {"x": math.inf}}), "INVALID", "x is inf"),
            (envelope(gain_query={"actions": [{"poses": [1e300, 0, 0, 0]}]}), "INVALID", "finite and within"),
            (envelope(gain_query={"actions": [{"poses": pose}] * 257}), "INVALID", "the most is 256"),
            (b"\x08\x01\x52\x80\x80\x40" + b"\x1a\x00" * (MIB // 2), "INVALID", "too much memory"),
        ]:
            self.assert_refusal(peer.ask(message, "refusal"), code, saying)
        noise = random.Random(1)
        for _ in range(200):
            peer.ask(noise.randbytes(noise.randrange(200)), "refusal")

    def test_oversize_and_many_frames_lose_the_connection(self):
        large, parts = Peer(self), Peer(self)
        large.socket.send(bytes(4 * MIB + 1))
        parts.socket.send_multipart([b"", envelope(status_query={})])
        self.assert_refusal(parts.receive("refusal"), "INVALID", "one frame")
        self.assertTrue(large.is_cut() and parts.is_cut())

    def test_a_message_without_end_is_cut_short(self):
        greeting = b"\xff" + bytes(8) + b"\x7f\x03\x00" + b"NULL".ljust(52, b"\0")
        ready = b"\x04\x1c\x05READY\x0bSocket-Type\0\0\0\x06DEALER"
        with socket.create_connection(("127.0.0.1", int(self.endpoint.split(":")[-1])), service.PATIENCE) as raw:
            raw.sendall(greeting + ready)
            with self.assertRaises(ConnectionError):
                for _ in range(1024):
                    raw.sendall(b"\x03" + MIB.to_bytes(8, "big") + bytes(MIB))
        self.hear(self.server, "without end")

    def test_a_flood_of_queries_is_refused_and_others_are_answered(self):
        costly = {"request": 7, "actions": [{"poses": [9 + i / 100, 9, 0, 0] * 4} for i in range(32)]}
        for query in [envelope(status_query={"request": 7, "plans": True}), envelope(gain_query=costly),
                      envelope(map_request={})]:
            peer = Peer(self)
            for _ in range(500):
                peer.socket.send(query)
            self.assert_refusal(peer.receive("refusal"), "BUSY", "wait for answers")
            self.assertEqual(self.tell("status")["state"], "exploring")


if __name__ == "__main__":
    harness.main()
