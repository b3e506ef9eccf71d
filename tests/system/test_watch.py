"""covey watch and covey run --watch: the server by its socket, and the page in a browser."""

import http.client
import json
import os
import pty
import re
import signal
import socket
import statistics
import struct
import subprocess
import time
import unittest
from urllib.parse import urlsplit

import harness
from browser import needs_browser, open_browser

PATIENCE = 120
MARKUP = "<img src=x onerror=alert(1)><b>&amp;\"'"
BUILT = "\n  watch " in subprocess.run([harness.BUILD / "covey", "--help"], capture_output=True, text=True).stdout


class Socket:
    """The page's side of the WebSocket, with its copy of the map as {(block, brick): (known, occupied)}."""

    def __init__(self, address, host=None, origin=None):
        place = urlsplit(address)
        host = host or place.netloc
        origin = f"http://{host}" if origin is None else origin
        self.socket = socket.create_connection((place.hostname, place.port), PATIENCE)
        self.socket.sendall((f"GET / HTTP/1.1\r\nHost: {host}\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
                             + f"Origin: {origin}\r\n" * bool(origin)
                             + f"Sec-WebSocket-Key: {'A' * 22}==\r\nSec-WebSocket-Version: 13\r\n\r\n").encode())
        self.stream = self.socket.makefile("rb")
        self.code = int(self.stream.readline().split()[1])
        while self.stream.readline().strip():
            pass

    def close(self):
        self.stream.close()
        self.socket.close()

    def send_text(self, text):
        size = bytes([0x80 | len(text)]) if len(text) < 126 else struct.pack(">BH", 0xFE, len(text))
        self.socket.sendall(b"\x81" + size + bytes(4) + text)

    def send(self, ask, **fields):
        self.send_text(json.dumps({"ask": ask, **fields}).encode())

    def read_bricks(self, data):
        at = count = 0
        while at < len(data):
            *block, cells, heat = struct.unpack_from("<3i2Q", data, at)
            at += 28
            for brick in (i for i in range(64) if cells >> i & 1):
                self.bricks[tuple(block), brick] = struct.unpack_from("<2Q", data, at)
                at += 16
                count += 1
            readings = data[at:at + 64 * heat.bit_count()]
            self.temperatures += [self.kelvin[byte] for byte in readings if byte]
            at += len(readings)
        return count

    def next(self):
        self.send("next")
        size = self.stream.read(2)[1]
        if size >= 126:
            size = int.from_bytes(self.stream.read(2 if size == 126 else 8), "big")
        message = self.stream.read(size)
        end = 4 + int.from_bytes(message[:4], "little")
        update = json.loads(message[4:end])
        if update["afresh"]:
            self.bricks, self.temperatures, self.kelvin = {}, [], update["kelvin"]
        return {"status": {}, **update, "bricks": self.read_bricks(message[end:])}

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition(update := self.next()):
            assert time.monotonic() < deadline, update
        return update

    def census(self):
        known, occupied = (sum(masks[i].bit_count() for masks in self.bricks.values()) for i in (0, 1))
        return {"free": known - occupied, "occupied": occupied}


@unittest.skipUnless(BUILT, "built without libwebsockets")
class WatchCase(harness.Case):
    def start(self, *words, program="covey", **options):
        process = subprocess.Popen([harness.BUILD / program, *map(str, words)], cwd=self.folder, text=True,
                                   **{"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, **options})
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def coordinate(self, *words, listen="tcp://127.0.0.1:0"):
        self.coordinator = self.start("--world", "rooms", "--listen", listen, "--announce", "--clock", "real-time",
                                      "--period", 0.2, "--until", 1, *words, program="coveyd")
        return self.coordinator.stdout.readline().strip()

    def watch(self, *words):
        self.view = self.start("watch", *words, "--json")
        return json.loads(self.view.stdout.readline())["address"]

    def join(self, endpoint, *words):
        return self.start("agent", "--connect", endpoint, "--world", "rooms", "--quiet", *words)

    def connect(self, address, **headers):
        page = Socket(address, **headers)
        self.addCleanup(page.close)
        return page

    def record(self, *words, steps=4):
        self.covey("run", "--robots", 2, "--max-steps", steps, "--out", "out", *words)
        return "out/mission.db"


class Server(WatchCase):
    def test_only_its_own_page_is_let_in(self):
        address = self.watch(self.coordinate())
        place = urlsplit(address)
        for host, path, code in [(place.netloc, "/", 200), ("localhost:9", "/main.js", 200), ("covey.test", "/", 403),
                                 ("localhost.covey.test", "/", 403), (place.netloc, "/../part.cmake", 404)]:
            web = http.client.HTTPConnection(place.hostname, place.port, timeout=PATIENCE)
            self.addCleanup(web.close)
            web.request("GET", path, headers={"Host": host})
            answer = web.getresponse()
            self.assertEqual(answer.status, code, (host, path))
            if code == 200:
                self.assertIn("default-src 'self'", answer.headers["Content-Security-Policy"])
                self.assertNotIn(place.fragment.encode(), answer.read())
        for headers in [{"origin": "http://covey.test"}, {"origin": "http://127.0.0.1:9"}, {"origin": "null"},
                        {"origin": ""}, {"host": "covey.test"}]:
            self.assertEqual(self.connect(address, **headers).code, 403, headers)
        self.assertEqual(self.connect(address).code, 101)
        self.view.send_signal(signal.SIGINT)
        self.assertEqual(self.view.wait(PATIENCE), 0)

    def test_commands_need_the_token_and_bad_requests_do_no_harm(self):
        endpoint = self.coordinate()
        address = self.watch(endpoint)
        token, page = urlsplit(address).fragment, self.connect(address)
        page.until(lambda update: update["link"] == "live")
        for ask, fields, notice in [("pause", {}, "token"), ("pause", {"token": "0" * 32}, "token"),
                                    ("stop", {"token": token}, "unknown"),
                                    ("keep-out", {"token": token, "box": [1, 2, "3"]}, "four numbers")]:
            page.send(ask, **fields)
            self.assertIn(notice, page.until(lambda update: update["notice"])["notice"])
        for text in [b"", b"[", b'{"ask":"seek","epoch":1e999}', b'{"ask":"select","name":"%s"}' % (b"x" * 900)]:
            page.send_text(text)
        self.assertEqual(self.json("status", "--connect", endpoint)["state"], "waiting")
        page.send("pause", token=token)
        page.until(lambda update: update["status"]["state"] == "paused")
        page.send_text(bytes(2000))
        self.assertEqual(page.stream.read(1).strip(b"\x88"), b"")

    def test_what_a_key_may_not_do_is_told_to_the_page(self):
        for name in "base", "guest", "stranger":
            self.covey("keygen", name)
        self.write("allow.yaml", "keys: [{name: guest, role: observer, key: guest.pub}]\n")
        endpoint = self.coordinate("--key", "base.key", "--allow", "allow.yaml")
        address = self.watch(endpoint, "--key", "guest.key", "--server-key", "base.pub")
        page = self.connect(address)
        page.until(lambda update: update["link"] == "live")
        page.send("pause", token=urlsplit(address).fragment)
        self.assertIn("operator", page.until(lambda update: update["notice"])["notice"])
        page = self.connect(self.watch(endpoint, "--key", "stranger.key", "--server-key", "base.pub"))
        self.assertIn("key", page.until(lambda update: update["link"] == "rejected")["trouble"])

    def test_temperatures_reach_the_page(self):
        page = self.connect(self.watch(self.record("--world", "thermal-office", "--sensor", "depth,thermal", steps=0)))
        page.until(lambda update: update["moment"])
        self.assertTrue(page.temperatures)
        self.assertAlmostEqual(statistics.median(page.temperatures), 293, delta=4)

    def test_a_page_takes_deltas_and_one_that_stalls_holds_up_nothing(self):
        endpoint = self.coordinate("--max-steps", 6, "--out", "out")
        address = self.watch(endpoint)
        page, stalled = self.connect(address), self.connect(address)
        for _ in range(1000):
            stalled.send("next")
        self.join(endpoint)
        page.until(lambda update: update["bricks"])
        delta = page.until(lambda update: update["bricks"])
        self.assertLess(delta["bricks"], len(page.bricks))
        page.until(lambda update: update["status"]["state"] == "finished")
        status = self.json("status", "--connect", endpoint)
        page.until(lambda _: page.census() == {key: status["map"][key] for key in ("free", "occupied")})
        late = self.connect(address)
        self.assertGreater(len(late.next()["samples"]), 1)
        self.assertEqual(late.bricks, page.bricks)

    def test_a_large_map_arrives_in_parts(self):
        side = 2400
        self.write("yard.pgm", b"P5 %d %d 255\n" % (side, side) + (b"\0" + b"\xfe" * (side - 1)) * side)
        self.write("yard.yaml", "{image: yard.pgm, resolution: 0.1, origin: [0, 0, 0], negate: 0, "
                                "occupied_thresh: 0.65, free_thresh: 0.196}\n")
        coordinator = self.start("--map", "yard.yaml", "--listen", "tcp://127.0.0.1:0", "--announce", program="coveyd")
        page = self.connect(self.watch(coordinator.stdout.readline().strip()))
        self.assertLess(page.until(lambda update: update["bricks"])["bricks"], side * side // 64)
        page.until(lambda update: not update["bricks"])
        self.assertEqual(page.census(), {"free": side * (side - 1), "occupied": side})

    def test_a_replay_shows_the_same_map_however_it_was_reached(self):
        address = self.watch(self.record("--world", "rooms"))
        page, direct = self.connect(address), self.connect(address)
        self.assertEqual(page.until(lambda update: update["moment"])["status"]["outcome"], "max-steps")
        last = page.census()
        self.assertEqual(last, {key: self.json("map", "info", "out/map.yaml")[key] for key in last})
        for reel in page, direct:
            reel.send("seek", epoch=2)
            reel.until(lambda update: update["moment"] == 2)
        self.assertEqual({at: masks for at, masks in page.bricks.items() if masks[0]}, direct.bricks)
        self.assertLess(page.census()["free"], last["free"])
        page.send("pause", token="")
        self.assertIn("replay", page.until(lambda update: update["notice"])["notice"])

    def test_bad_input_is_refused(self):
        self.refused("watch", "missing.db", saying="missing.db")
        self.refused("watch", self.write("notes.db", "not a store" * 100), saying="notes.db")
        self.refused("watch", "--port", 70000, saying="--port")
        self.refused("run", "--port", 8000, saying="--watch")
        with socket.create_server(("127.0.0.1", 0)) as taken:
            port = taken.getsockname()[1]
            self.assertIn("--port", self.covey("watch", self.coordinate(), "--port", port, status=1).stderr)
            self.assertIn("--port", self.covey("run", "--watch", "--port", port, status=1).stderr)
        self.assertFalse((self.folder / "covey-out").exists())

    def test_run_paces_the_mission_unless_the_clock_was_chosen(self):
        slow = self.write("slow.yaml", "period: 0.25\n")
        exact = self.write("exact.yaml", "clock: lockstep\n")
        for words, clock, period in [([], "real-time", 0.2), ([slow], "real-time", 0.25), ([exact], "lockstep", 0.5),
                                     (["--clock", "lockstep"], "lockstep", 0.5)]:
            done = self.covey("run", *words, "--watch", "--world", "rooms", "--robots", 1, "--max-steps", 0, "--json",
                              stdin=subprocess.DEVNULL)
            self.assertEqual(json.loads(done.stdout)["outcome"], "max-steps")
            self.assertRegex(done.stderr, r"http://127\.0\.0\.1:\d+/#[0-9a-f]{32}")
            settings = (self.folder / "covey-out" / "settings.yaml").read_text()
            self.assertRegex(settings, f'clock: "?{clock}"?\n(.*\n)*period: "?{period}"?\n')

    def test_run_at_a_terminal_keeps_the_replay_up(self):
        terminal = pty.openpty()
        for end in terminal:
            self.addCleanup(os.close, end)
        run = self.start("run", "--watch", "--world", "rooms", "--robots", 1, "--max-steps", 1, stdin=terminal[1],
                         stderr=subprocess.PIPE)
        addresses = (found[0] for line in run.stderr if (found := re.search(r"http://[\d.:]+/", line)))
        live, replay = next(addresses), next(addresses)
        self.assertEqual(live, replay)
        self.assertEqual(self.connect(replay).until(lambda update: update["moment"])["link"], "replay")
        run.send_signal(signal.SIGINT)
        self.assertEqual(run.wait(PATIENCE), 0)
        self.assertRaises(ConnectionRefusedError, self.connect, replay)


@needs_browser
class Page(WatchCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = open_browser(900, 560)
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self):
        self.browser.get("about:blank")
        self.assertEqual([entry for entry in self.browser.get_log("browser") if entry["level"] == "SEVERE"], [])

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def text(self, selector):
        return self.browser.execute_script("return document.querySelector(arguments[0])?.innerText ?? ''", selector)

    def wait(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            self.assertLess(time.monotonic(), deadline, self.text("body"))
            time.sleep(0.05)

    def expect(self, selector, pattern):
        self.wait(lambda: re.search(pattern, self.text(selector)))

    def drag(self, start, end):
        for kind, (x, y) in [("mousePressed", start), ("mouseMoved", end), ("mouseReleased", end)]:
            self.browser.execute_cdp_cmd("Input.dispatchMouseEvent",
                                         {"type": kind, "x": x, "y": y, "button": "left", "buttons": 1})

    def picture(self):
        self.browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
        self.wait(lambda: self.find("#drawing").get_dom_attribute("aria-busy") == "false")
        return self.browser.execute_cdp_cmd("Page.captureScreenshot", {
            "clip": {"x": 0, "y": 110, "width": 550, "height": 330, "scale": 1}})["data"]

    def test_a_live_mission_is_followed_and_commanded(self):
        endpoint = self.coordinate("--lease", 3600)
        self.browser.get(self.watch(endpoint))
        self.expect("#state", "Waiting")
        self.join(endpoint, "--name", MARKUP)
        self.expect("#facts", r"Epoch ([3-9]|\d\d+) · 1 robot")
        self.expect("#coverage b", r"^[1-9]\d*\.\d%")
        self.assertEqual(self.text("#robots td"), MARKUP)
        self.find("#robots td").click()
        self.expect("#selection", "^" + re.escape(MARKUP) + r": [1-9]\d* candidate")
        self.assertEqual(self.browser.find_elements("css selector", "aside img, td b, #selection *"), [])

        self.find("#pause").click()
        self.expect("#state", "Paused")
        self.assertEqual(self.json("status", "--connect", endpoint)["state"], "paused")
        self.find("#keep-out").click()
        self.drag((70, 130), (110, 170))
        self.wait(self.find("#clear-zones").is_displayed)
        self.assertEqual(len(self.json("status", "--connect", endpoint)["keep_out"]), 1)
        paused_at = self.text("#facts")
        self.find("#pause").click()
        self.expect("#state", "Exploring")
        self.wait(lambda: self.text("#facts") != paused_at)
        self.find("#home").click()
        self.expect("#state", "Returning|Home")

    def test_a_lost_coordinator_is_shown_and_found_again(self):
        endpoint = self.coordinate()
        self.browser.get(self.watch(endpoint))
        self.expect("#state", "Waiting")
        self.coordinator.kill()
        self.expect("#state", "Coordinator lost")
        self.assertFalse(self.find("#pause").is_enabled())
        self.coordinate(listen=endpoint)
        self.expect("#state", "Waiting")
        self.assertFalse(self.find("#banner").is_displayed())

    def test_a_replay_is_scrubbed_in_3d(self):
        self.browser.get(self.watch(self.record("--world", "boxes")))
        self.expect("#time-text", "^5 of 5")
        self.assertEqual(self.find("#solid").get_dom_attribute("aria-pressed"), "true")
        for layer in "trails", "views", "paths":
            self.find(f"#{layer}").click()
        last, coverage = self.picture(), self.text("#coverage b")
        self.find("#time").send_keys("\ue011")  # Home
        self.expect("#time-text", "^1 of 5")
        self.assertLess(float(self.text("#coverage b")[:-1]), float(coverage[:-1]))
        self.assertNotEqual(self.picture(), last)
        self.find("#play").click()
        self.expect("#time-text", "^5 of 5")
        self.assertEqual(self.picture(), last)
        self.find("#cut").send_keys("\ue011")
        cut = self.picture()
        self.drag((200, 300), (300, 280))
        orbited = self.picture()
        self.find("#flat").click()
        self.assertEqual(len({last, cut, orbited, self.picture()}), 4)


if __name__ == "__main__":
    harness.main()
