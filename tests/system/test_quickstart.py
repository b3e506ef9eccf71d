"""./quickstart, in a copy of its own files, with stand-ins for the package manager and the build."""

import shutil
import subprocess

from harness import ROOT, Case, main


class Quickstart(Case):
    def setUp(self):
        super().setUp()
        self.project = self.folder / "a project"
        shutil.copytree(ROOT / "deploy" / "packages", self.project / "deploy" / "packages")
        shutil.copy(ROOT / "quickstart", self.project)
        (self.project / "build").mkdir()
        (self.folder / "bin").mkdir()
        for name in ["bin/apt-get", "bin/cmake", "bin/ctest", "bin/sudo", "a project/build/covey"]:
            self.stand_in(name, 'echo "${0##*/} $*" >&2')
        self.stand_in("bin/id", "echo 0")
        self.stand_in("bin/dpkg-query", "echo installed cmake; echo config-files gcc")

    def stand_in(self, name, script):
        self.write(name, f"#!/bin/sh\n{script}\n").chmod(0o755)

    def quickstart(self, *words, status=0):
        done = subprocess.run([self.project / "quickstart", *words], cwd="/", capture_output=True, text=True,
                              env={"PATH": f"{self.folder}/bin:/usr/bin:/bin"}, timeout=60)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stderr.splitlines()

    def test_says_what_is_missing_then_installs_builds_and_runs(self):
        self.write("a project/deploy/packages/build/more.txt", "# a remark\r\n\r\nlibextra-dev\r\n")
        lines = self.quickstart()
        missing = lines[0].removeprefix("Installing these Debian packages: ")
        self.assertLessEqual({"gcc", "libextra-dev"}, set(missing.split()))
        self.assertFalse({"cmake", "liboctomap-dev", "remark"} & set(missing.split()))
        self.assertTrue(lines[2].startswith("apt-get") and lines[2].endswith(missing), lines[2])
        self.assertIn("-G Ninja", lines[3])
        self.assertEqual(lines[-1], "covey run")

    def test_uses_sudo_when_not_root(self):
        self.stand_in("bin/id", "echo 1000")
        self.assertRegex(self.quickstart("build")[2], "^sudo .*apt-get .*install .*liboctomap-dev")

    def test_keeps_the_generator_of_an_old_build(self):
        self.write("a project/build/CMakeCache.txt", "")
        lines = self.quickstart("test")
        self.assertNotIn("Ninja", "".join(lines))
        self.assertRegex(lines[-1], "^ctest ")

    def test_stops_at_a_failure(self):
        self.stand_in("bin/cmake", "exit 1")
        self.assertNotIn("covey run", self.quickstart(status=1))

    def test_help_and_bad_usage_install_nothing(self):
        self.assertEqual(self.quickstart("--help"), [])
        self.assertEqual(len(self.quickstart("tset", status=2)), 1)


if __name__ == "__main__":
    main()
