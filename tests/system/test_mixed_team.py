"""One keyed mission, with a robot by each way in: C, Python, ROS 1 and ROS 2."""

import json
import threading

import python_robot
import ros1_robot
import ros2
import service
from harness import main
from python_robot import covey

NAMES = ["c", "python", "ros1", "ros2"]


class MixedTeam(service.Case):
    def setUp(self):
        super().setUp()
        ros2.write_world(self)
        for name in ["base", "stranger", *NAMES]:
            self.covey("keygen", name)
        entries = [{"name": name, "role": "robot", "key": f"{name}.pub"} for name in NAMES]
        self.write("allow.yaml", json.dumps({"keys": entries}))
        self.serve("--key", "base.key", "--allow", "allow.yaml", "--world", "world.yaml", "--start", "2,2",
                   "--quorum", 4, "--until", 0.95, "--out", "out", "--exit-when-done")

    def flags(self, name):
        return ["--connect", self.endpoint, "--key", f"{name}.key", "--server-key", "base.pub"]

    def python(self):
        keys = {"key": self.folder / "python.key", "server_key": self.folder / "base.pub"}
        with covey.Robot(python_robot.LASER, self.endpoint, stride=3, **keys) as robot:
            python_robot.explore(robot, python_robot.World(self.folder / "world.yaml"), (2.05, 1.05, 0))
            self.outcome = robot.outcome

    @ros1_robot.needs_ros1
    @ros2.needs_peer
    def test_all_four_explore_to_the_target(self):
        ros = ros1_robot.start_master(self)
        ros1_robot.start_robot(self, ros, self.folder / "world.yaml", (1.05, 2.05, 0))
        node = ros1_robot.start_node(self, ros, *self.flags("ros1"))
        ros2.Robot(self, 2.05, 2.05)
        bridge = service.Program(self, "covey-ros2", *self.flags("ros2"), "--settle", 0.05, "--wait", 60)
        example = service.Program(self, "example-robot", self.endpoint, "world.yaml", 1.05, 1.05, "c.key", "base.pub")
        python = threading.Thread(target=self.python, daemon=True)
        python.start()

        self.assertEqual(self.server.process.wait(3 * service.PATIENCE), 0, self.server.said())
        summary = json.loads((self.folder / "out/summary.json").read_text())
        self.assertEqual([summary[key] for key in ["outcome", "robots", "collisions"]], ["target", 4, 0],
                         self.server.said())
        for program in [example, bridge]:
            self.assertEqual((program.wait(), "target" in program.said()), (0, True), program.said())
        python.join(service.PATIENCE)
        self.assertEqual((self.outcome, node.wait(service.PATIENCE)), ("target", 0))
        rows = [line.split(",") for line in (self.folder / "out/paths.csv").read_text().splitlines()[1:]]
        for robot in "0123":
            self.assertGreater(len({tuple(row[2:4]) for row in rows if row[1] == robot}), 2, f"robot {robot} stood")

    def test_a_c_robot_is_told_that_its_key_is_refused(self):
        said = self.covey(self.endpoint, "world.yaml", 1, 1, "stranger.key", "base.pub", program="example-robot",
                          status=1).stderr
        self.assertIn("the coordinator refused this key", said)


if __name__ == "__main__":
    ros2.isolate()
    main()
