"""Keys and roles: who is let in, who is refused, and what they are told."""

import socket
import threading

import harness
import service
from service import SLOW_MISSION, WORLD, Peer, envelope, hello

ROLES = {"scout": "robot", "rover": "robot", "guest": "observer", "chief": "operator"}


def key(name, server="base"):
    return ["--key", f"{name}.key", "--server-key", f"{server}.pub"]


class Keyed(service.Case):
    def setUp(self):
        super().setUp()
        for name in ["base", "stranger", *ROLES]:
            self.covey("keygen", name)
        self.allow(ROLES)

    def allow(self, roles):
        self.write("allow.yaml", "keys:\n" + "".join(
            f"  - {{name: {name}, role: {role}, key: {name}.pub}}\n" for name, role in roles.items()))

    def serve_keyed(self, *words, **options):
        self.serve("--key", "base.key", "--allow", "allow.yaml", *words, **options)

    def assert_told(self, saying, *words):
        self.assertIn(saying, self.tell(*words, status=1)["error"])

    def test_a_key_is_private_and_never_overwritten(self):
        self.assertEqual((self.folder / "scout.key").stat().st_mode & 0o777, 0o600)
        before = (self.folder / "scout.key").read_bytes()
        self.refused("keygen", "scout", saying="never overwritten")
        self.assertEqual((self.folder / "scout.key").read_bytes(), before)
        (self.folder / "scout.key").unlink()
        self.refused("keygen", "scout", saying="scout.pub exists")
        self.assertFalse((self.folder / "scout.key").exists())

    def test_a_keyed_mission_runs(self):
        self.serve_keyed(*WORLD, "--max-steps", 3, "--quorum", 2)
        for robot in [self.join(*WORLD, *key(name)) for name in ["scout", "rover"]]:
            self.assertEqual(robot.wait(), 0, robot.said())
        report = self.tell("status", *key("guest"))
        self.assertEqual(report["outcome"], "max-steps")
        self.assertEqual({robot["name"].split("/")[0] for robot in report["robots"]}, {"scout", "rover"})

    def test_a_refused_client_is_told_why(self):
        self.serve_keyed()
        for command in [["status"], ["agent", *WORLD]]:
            self.assert_told("unknown or revoked", *command, *key("stranger"))
            self.assert_told("not this coordinator's", *command, *key("scout", server="stranger"))
            self.assert_told("only clients with keys", *command)
        self.assertIn("is not in allow.yaml", self.server.said())
        self.serve()
        self.assert_told("uses no keys", "status", *key("chief"))

    def test_a_revoked_key_is_cut_off_and_the_rest_carry_on(self):
        self.serve_keyed(*SLOW_MISSION)
        scout, rover, guest = self.join(*WORLD, *key("scout")), self.join(*WORLD, *key("rover")), Peer(self, "guest")
        self.await_status(lambda report: report["live"] == 2, "both robots", *key("chief"))
        guest.ask(envelope(status_query={}), "status")
        self.allow({"rover": "robot", "chief": "operator"})
        self.assertEqual(scout.wait(), 1)
        self.assertIn("revoked", scout.said())
        self.assert_refusal(guest.receive("refusal"), "FORBIDDEN", "revoked")
        self.assertTrue(guest.is_cut())
        self.assert_told("unknown or revoked", "status", *key("guest"))
        epoch = self.tell("status", *key("chief"))["epoch"]
        self.await_status(lambda report: report["epoch"] > epoch, "another epoch", *key("chief"))
        self.assertIsNone(rover.process.poll())

    def test_edits_to_the_list_apply_at_once_unless_broken(self):
        self.serve_keyed()
        self.allow({"stranger": "operator"})
        self.tell("pause", *key("stranger"))
        self.write("allow.yaml", "keys:\n  - {name: chief, role: boss, key: chief.pub}\n")
        self.hear(self.server, "allow.yaml:2: unknown role.*old list stays")
        self.tell("resume", *key("stranger"))
        self.assert_told("unknown or revoked", "status", *key("chief"))

    def test_a_robot_cannot_pose_as_another(self):
        self.serve_keyed(*WORLD)
        self.assert_told('cannot act as "scout"', "agent", *WORLD, "--name", "scout", *key("rover"))
        session = Peer(self, "scout").ask(hello("scout"), "welcome").session
        for name in ["rover", "guest", "chief"]:
            refusal = Peer(self, name).ask(envelope(session=session, leave={}), "refusal")
            self.assert_refusal(refusal, "FORBIDDEN", "cannot act as another")
        self.assertEqual(self.tell("status", *key("guest"))["live"], 1)

    def test_only_an_operator_gives_commands_and_only_a_robot_joins(self):
        self.serve_keyed(*WORLD, "--out", "results")
        for name in ["guest", "scout"]:
            for command in ["pause", "resume", "home", "stop", "save", "keep-out --clear", "priority --clear"]:
                self.assert_told("not an operator's", *command.split(), *key(name))
        self.assertEqual(self.tell("status", *key("guest"))["state"], "waiting")
        self.assert_told("not a robot's", "agent", *WORLD, *key("chief"))
        self.assertEqual(self.tell("pause", *key("chief"))["state"], "paused")

    def test_a_coordinator_that_dies_in_handshakes_is_not_taken_for_a_refusal(self):
        """Its stand-in greets as a keyed coordinator does, and then drops every connection, again and again."""
        greeting = b"\xff" + bytes(7) + b"\x01\x7f\x03\x01" + b"CURVE".ljust(52, b"\0")
        with socket.create_server(("127.0.0.1", 0)) as listener:
            listener.settimeout(service.PATIENCE)
            self.endpoint = f"127.0.0.1:{listener.getsockname()[1]}"
            robot = self.join(*WORLD, *key("scout"))
            for _ in range(24):
                connection = listener.accept()[0]
                connection.sendall(greeting)
                threading.Timer(0.01, connection.close).start()
        self.serve_keyed(*WORLD, "--max-steps", 1, listen=self.endpoint)
        self.assertEqual(robot.wait(), 0, robot.said())

    def test_mistakes_in_flags_are_explained(self):
        self.refused("--listen", "0.0.0.0:0", program="coveyd", saying=["--key", "--insecure"])
        self.refused("--key", "base.key", program="coveyd", saying="--allow")
        self.refused("--key", "base.pub", "--allow", "allow.yaml", program="coveyd", saying="no secret key")
        self.refused("status", "--key", "chief.key", saying="--server-key")
        self.refused("status", "--key", "chief.key", "--server-key", "base.key", saying="give the .pub")


if __name__ == "__main__":
    harness.main()
