"""covey map info and covey map convert, on public maps and on files made here."""

import csv
import math
import shutil
import struct
import subprocess
import unittest
import zlib
from itertools import product

from harness import DATA, REFERENCE, Case, main, needs_data

LEGEND = "image: {}\nresolution: 0.5\norigin: [1, 2, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
SHADES = [0, 205, 254, 254, 254, 0]  # two rows of three


def png(samples, colour_type=0, depth=8, size=(3, 2)):
    def chunk(kind, body):
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    data = struct.pack(f">{len(samples)}{'H' if depth == 16 else 'B'}", *samples)
    rows = b"\0" + data[:len(data) // 2] + b"\0" + data[len(data) // 2:]
    header = struct.pack(">2I5B", *size, depth, colour_type, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")


def bmp(shades):
    rows = b"".join(bytes(shade for shade in row for _ in range(3)) + bytes(3) for row in (shades[3:], shades[:3]))
    return b"BM" + struct.pack("<6I2H6I", 54 + len(rows), 0, 54, 40, 3, 2, 1, 24, 0, 0, 0, 0, 0, 0) + rows


IMAGES = {
    "raw.pgm": b"P5\n# a comment\n3 2 # another\n255\n" + bytes(SHADES),
    "windows.pgm": b"P5\r\n3 2\r\n255\r\n" + bytes(SHADES),
    "deep.pgm": b"P5 3 2 65535\n" + struct.pack(">6H", *(shade * 257 for shade in SHADES)),
    "plain.pgm": b"P2\n3 2\n10\n0 5 10 # the top row\n10 10 0",
    "grey.png": png(SHADES),
    "deep.png": png([shade * 257 for shade in SHADES], depth=16),
    "colour.png": png([shade for shade in SHADES for _ in range(3)], colour_type=2),
    "colour.bmp": bmp(SHADES),
}


class Maps(Case):
    def counts(self, *words):
        info = self.json("map", "info", *words)
        return info["free"], info["occupied"]

    def ros_map(self, image="raw.pgm", content=None, legend=LEGEND):
        self.write(image, content or IMAGES[image])
        return self.write("lab.yaml", legend.format(image)).name

    def walls(self, name, resolution):
        """The occupied cells' centres, in half cells."""
        self.covey("map", "convert", name, "walls.pcd")
        data = (self.folder / "walls.pcd").read_bytes().split(b"DATA binary\n", 1)[1]
        return {tuple(round(2 * axis / resolution) for axis in point) for point in struct.iter_unpack("<3f", data)}

    @needs_data
    def test_public_maps_open_and_match_the_reference(self):
        with open(REFERENCE / "maps.tsv") as table:
            expected = {DATA / row["file"]: (int(row["free"]), int(row["occupied"]))
                        for row in csv.DictReader(table, delimiter="\t")}
        for path in DATA.glob("maps?d/**/*"):
            if path.name == "empty_room.yaml":
                self.refused("map", "info", path, saying='empty_room.yaml:1: image "empty.pgm" not found (looked in')
            elif path in expected:
                self.assertEqual(self.counts(path), expected.pop(path), path)
            elif path.suffix in (".yaml", ".bt", ".ot", ".pcd"):
                self.assertGreater(self.counts(path)[1], 0, path)
        self.assertEqual(expected, {})

    def test_every_kind_of_image_reads_alike(self):
        for image in IMAGES:
            self.covey("map", "convert", self.ros_map(image), "out.yaml")
            self.assertEqual((self.folder / "out.pgm").read_bytes(), b"P5\n3 2\n255\n" + bytes(SHADES), image)
        self.assertEqual(self.walls("lab.yaml", 0.5), {(5, 11, 0), (9, 9, 0)})

    def test_broken_images_are_refused(self):
        for image, content in IMAGES.items():
            self.refused("map", "info", self.ros_map(image, content[:-4]), saying=["lab.yaml:1", image, "cut short"])
        for content, cause in [(png(SHADES, size=(60000, 60000)), "pixels"), (b"P5 99999 99999 255\n0", "pixels"),
                               (png(SHADES).replace(b"IDATx", b"IDATy"), "damaged"), (b"GIF89a", "not a PGM"),
                               (b"P2 2 1 9\n1 10", "column 2"), (png([0] * 100000), "does not unpack to its size")]:
            self.refused("map", "info", self.ros_map("bad.png", content), saying=cause)

    def test_modes_negate_and_alpha(self):
        alpha = png([0, 255, 0, 0, 255, 255, 255, 0, 100, 255, 150, 255], colour_type=4)
        self.assertEqual(self.counts(self.ros_map("a.png", alpha)), (1, 2))
        self.assertEqual(self.counts(self.ros_map("a.png", alpha, LEGEND + "mode: scale")), (2, 2))
        raw = b"P5 3 2 255\n" + bytes([0, 49, 50, 100, 101, 255])
        self.assertEqual(self.counts(self.ros_map("r.pgm", raw, LEGEND + "mode: Raw")), (2, 2))
        self.assertEqual(self.counts(self.ros_map(legend=LEGEND.replace("negate: 0", "negate: true"))), (2, 4))

    def test_doubtful_legends_are_warned_of(self):
        for old, new, warning in [("0.196", "0.25", "lab.yaml:6: 1 pixels of grey 205"), ("0]", "-nan]", "as 0"),
                                  ("negate", "negat", 'did you mean "negate"')]:
            self.assertIn(warning, self.covey("map", "info", self.ros_map(legend=LEGEND.replace(old, new))).stderr)
        self.assertEqual(self.covey("map", "info", self.ros_map()).stderr, "")

    def test_bad_legends_name_their_line(self):
        for old, new, cause in [("0.5", "0,5", ":2: the resolution"), ("0.5", "-1", ":2: the resolution"),
                                (", 0]", "]", ":3: the origin"), ("[1", "[nan", ":3: the origin"),
                                ("0.196", "0.7", ":6: free_thresh"), ("negate: 0", "mode: fuzzy", ":4: unknown mode"),
                                ("resolution: 0.5", "", ': "resolution" is missing'), ("{}", "x{}", ":1: image")]:
            self.refused("map", "info", self.ros_map(legend=LEGEND.replace(old, new)), saying="lab.yaml" + cause)

    def test_worlds_convert_by_extension(self):
        for world, name in [("rooms", "a: #1.YAML"), ("rooms", "flat.bt"), ("boxes", "b.bt"), ("boxes", "b.ot")]:
            self.assertEqual(self.json("map", "convert", world, name)["file"], name)
            self.assertEqual(self.counts(name), self.counts(world))
        self.covey("map", "convert", "rooms", "rooms.png")
        self.assertEqual((self.folder / "rooms.png").read_bytes()[1:4], b"PNG")
        self.refused("map", "convert", "boxs", "b.bt", saying='did you mean "boxes"')
        self.refused("map", "convert", "boxes", "b.stl", saying="must end in")

    def test_a_cloud_is_sliced_at_a_height(self):
        self.write("c.pcd", "FIELDS x y z\nPOINTS 4\nDATA ascii\n0 0 0\n1 0 0\n0 0 1\n0 0 2\n")
        self.assertEqual(self.counts("c.pcd", "--resolution", 2), (0, 2))
        self.assertIn("z = 1.05", self.covey("map", "convert", "c.pcd", "middle.yaml").stderr)
        self.covey("map", "convert", "c.pcd", "floor.yaml", "--height", 0.05)
        self.assertEqual((self.counts("middle.yaml"), self.counts("floor.yaml")), ((0, 1), (0, 2)))
        self.refused("map", "convert", "c.pcd", "x.yaml", "--height", 9, saying="from 0 to 2.1 m")

    def test_a_turned_map_keeps_its_walls_in_a_tree(self):
        self.ros_map(legend=LEGEND.replace("0]", f"{math.pi / 2}]"))
        self.assertIn("off OctoMap's grid", self.covey("map", "convert", "lab.yaml", "lab.bt").stderr)
        self.assertEqual((self.walls("lab.bt", 0.5), self.counts("lab.bt")), ({(1, 9, 1), (3, 13, 1)}, (3, 2)))

    def test_the_input_is_never_overwritten(self):
        for image, out in [("grey.png", "./grey.png"), ("raw.pgm", "raw.yaml"), ("raw.pgm", "lab.yaml")]:
            self.refused("map", "convert", self.ros_map(image), out, saying="would overwrite")
            self.assertEqual((self.folder / image).read_bytes(), IMAGES[image])

    @unittest.skipUnless(shutil.which("convert_octree"), "octomap-tools is not installed")
    def test_octomap_reads_our_trees_with_equal_cells(self):
        def octomap(*words):
            subprocess.run(words, cwd=self.folder, check=True, capture_output=True, timeout=60)

        room = REFERENCE / "room3d.bt"
        for ours, theirs in [("ours.ot", "theirs.bt"), ("ours.bt", "theirs.ot")]:
            self.covey("map", "convert", room, ours)
            octomap("convert_octree", ours, theirs)
            self.covey("map", "convert", theirs, "again.bt")
            self.assertEqual((self.folder / "again.bt").read_bytes().split(b"data\n", 1)[1],
                             room.read_bytes().split(b"data\n", 1)[1])
        points = list(product((-0.75, 0.25), (1.25,), (-2.25, 3.75)))
        self.write("c.pcd", "FIELDS x y z\nPOINTS 4\nDATA ascii\n" + "".join("%g %g %g\n" % p for p in points))
        self.covey("map", "convert", "c.pcd", "c.bt", "--resolution", 0.5)
        octomap("bt2vrml", "c.bt")
        for point in points:
            self.assertIn("translation %g %g %g" % point, (self.folder / "c.bt.wrl").read_text())


if __name__ == "__main__":
    main()
