"""What `cmake --install` leaves, used as the docs say. tests/package/run does the slower rest."""

import os
import re
import shutil
import signal
import subprocess
import unittest

import manual
import ros2
import service
from harness import BUILD, ROOT, main

SANITIZED = "COVEY_SANITIZE:BOOL=ON" in (BUILD / "CMakeCache.txt").read_text()
UNITS = ROOT / "deploy" / "systemd"


@unittest.skipIf(SANITIZED, "a library under sanitizers cannot be linked as the docs say")
class Installed(service.Case):
    def setUp(self):
        super().setUp()
        self.prefix = self.folder / "prefix"
        subprocess.run(["cmake", "--install", BUILD, "--prefix", self.prefix], check=True, capture_output=True)
        self.lib = next(self.prefix.glob("**/libcovey.so")).parent
        self.environment = {"PATH": f"{self.prefix}/bin:{os.environ['PATH']}", "CMAKE_PREFIX_PATH": str(self.prefix),
                            "PKG_CONFIG_PATH": f"{self.lib}/pkgconfig", "LD_LIBRARY_PATH": str(self.lib),
                            "MANPATH": f"{self.prefix}/share/man", "MANWIDTH": "200", "CMAKE_GENERATOR": "Ninja"}

    def shell(self, script):
        with subprocess.Popen(["bash", "-ec", script], cwd=self.folder, env=self.environment, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, start_new_session=True) as process:
            try:
                said = process.communicate(timeout=3 * service.PATIENCE)[0]
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                raise
        self.assertEqual(process.returncode, 0, f"{script}\n{said}")
        return said

    def test_the_example_builds_both_ways_and_explores(self):
        shutil.copytree(self.prefix / "share/doc/covey/examples/c", self.folder, dirs_exist_ok=True)
        self.assertLess(len((self.folder / "robot.c").read_text().splitlines()), 100)
        run = manual.blocks("c.md", "Run it")[0]
        if not ros2.isolated:  # the usual port may be somebody's
            run = run.replace("tcp://127.0.0.1:7447", "ipc://socket").replace("coveyd", "coveyd --listen ipc://socket")
        for build in manual.blocks("c.md", "Build the example"):
            self.assertRegex(self.shell(f"rm -rf robot results\n{build}{run}"), r"(?m)^target$")
            self.assertTrue((self.folder / "results/map.png").exists())

    def test_the_manuals_code_is_c_and_cpp(self):
        self.write("loop.c", manual.blocks("c.md", "In your own event loop", "c")[0])
        self.write("gain.c", manual.blocks("c.md", "Maps and evaluators", "c")[0])
        for compiler in ["cc -std=c99", "c++ -std=c++11 -xc++"]:
            said = self.shell(f"{compiler} -Wall -pedantic -Werror -c loop.c gain.c $(pkg-config --cflags covey)\n"
                              "cc gain.o $(pkg-config --libs covey) -o gain && ./gain")
            alone, together = map(int, re.findall(r"\d+", said))
            self.assertTrue(0 < together < alone / 2, said)

    def test_exactly_the_public_functions_are_exported(self):
        headers = "".join(header.read_text() for header in self.prefix.glob("include/covey/*.h"))
        exported = re.findall(r" [^A] (\w+)", self.shell(f"nm -D --defined-only {self.lib}/libcovey.so"))
        self.assertEqual(set(exported), set(re.findall(r"(?m)^CVY_API .*?(cvy_\w+)\(", headers)))
        self.assertIn("[libcovey.so.1]", self.shell(f"readelf -d {self.lib}/libcovey.so"))

    def test_a_mission_runs_from_the_prefix(self):
        self.assertIn("max-steps", self.shell("covey run --world rooms --robots 1 --max-steps 1 --json"))
        self.assertFalse((self.prefix / "bin/covey-bench").exists())

    @unittest.skipUnless(shutil.which("man"), "no man")
    def test_man_pages_have_every_command_and_flag(self):
        commands = re.findall(r"(?m)^  ([a-z][a-z -]+?) +[A-Z]", self.shell("covey --help"))
        self.assertEqual({page.name for page in self.prefix.glob("share/man/man1/covey-*")} - {"covey-ros2.1.gz"},
                         {f"covey-{command.replace(' ', '-')}.1.gz" for command in commands})
        page = self.shell("man --warnings coveyd")
        self.assertNotIn("warning", page)
        flags = self.shell("coveyd --help").split("Flags:")[1].replace("Example:", "")
        self.assertLessEqual(set(flags.split()), set(page.split()))

    def test_completion(self):
        def offers(*words):
            return self.shell(f"""source {self.prefix}/share/bash-completion/completions/covey
                COMP_WORDS=({' '.join(words)}) COMP_CWORD={len(words) - 1}
                _covey {words[0]} {words[-1]} {words[-2]}; echo "${{COMPREPLY[@]}}" """).split()

        self.assertEqual(offers("covey", "ma"), ["map"])
        self.assertEqual(offers("covey", "map", "co"), ["compress", "convert"])
        self.assertEqual(offers("covey", "map", "info", "--js"), ["--json"])
        self.assertEqual(offers("covey", "run", "--planner", "''"), ["myopic", "rsp", "sequential"])
        self.assertEqual(offers("coveyd", "--lis"), ["--listen"])
        self.assertEqual(offers("coveyd", "--out", "''"), [])

    @unittest.skipUnless(shutil.which("systemd-analyze"), "no systemd")
    def test_the_units_are_sound_and_hardened(self):
        for unit in self.prefix.glob("lib/systemd/system/*"):
            self.write(unit.name, unit.read_text().replace("ExecStart=", f"ExecStart={self.prefix}/bin/"))
            self.assertEqual(self.shell(f"systemd-analyze verify --man=no ./{unit.name} 2>&1 | grep covey || true"), "")
            self.shell(f"systemd-analyze security --offline=yes --threshold=15 ./{unit.name}")

    def start(self, unit):
        """Runs a unit's command, with the scratch folder for each of its own."""
        command = re.search(r"ExecStart=(.*)", (UNITS / unit).read_text().replace("\\\n", ""))[1]
        command = command.replace("$COVEY_FLAGS", (self.folder / "robot.env").read_text().split("=", 1)[1])
        program, *words = re.sub(r"/etc/covey|\$\{\w+_DIRECTORY\}", ".", command).split()
        return service.Program(self, self.prefix / "bin" / program, *words)

    @ros2.needs_peer
    def test_the_units_commands_work_with_the_manuals_settings(self):
        self.shell(manual.blocks("install.md", "Services")[0])
        robot = ros2.Robot(self, 2, 2)
        self.hear(self.start("coveyd.service"), "listening")
        self.hear(self.start("covey-ros2.service"), "joined as robot")
        self.until(lambda: robot.goals, "a goal")


if __name__ == "__main__":
    ros2.isolate()
    main()
