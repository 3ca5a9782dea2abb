"""Drive each device example through its real library. Each stand-in is in place before the library starts."""
import array
import json
import math
import os
import re
import socket
import struct
import subprocess
import tempfile
import threading
import unittest
from pathlib import Path

BUILD = Path(os.environ.get("VDES_BUILD", "build")).resolve()
PATIENCE = 240

# The middle of its bounds is inside the bolt.
MODEL = """part base {
  box plate size=(80, 80, 10) at=(-40, -40, 0)
  cylinder hole cut diameter=7.12 height=10
}
part bolt {
  cylinder shaft diameter=7.12 height=10
  cylinder cap diameter=20 height=20 at=(0, 0, 10)
}
instance base of=base fixed
instance bolt of=bolt
fits axis a=bolt.shaft.side b=base.hole.side
against seat a=bolt.cap.bottom b=base.plate.top
"""


class DeviceTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "m.vdes").write_text(MODEL)
        self.output = ""

    def start(self, example: str, arguments: list[str], **variables: str | Path) -> None:
        environment = {**os.environ, "LIBGL_ALWAYS_SOFTWARE": "1", **{k: str(v) for k, v in variables.items()}}
        self.process = self.enterContext(subprocess.Popen(
            [BUILD / "examples/devices" / example, *arguments], cwd=self.folder, env=environment, text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT))
        watchdog = threading.Timer(PATIENCE, self.process.kill)
        watchdog.start()
        self.addCleanup(self.process.kill)
        self.addCleanup(watchdog.cancel)

    def wait_for(self, words: str) -> None:
        assert self.process.stdout
        for line in self.process.stdout:
            self.output += line
            if words in line:
                return
        self.fail(f"`{words}` is not in:\n{self.output}")

    def finish(self, typed: str = "quit\n") -> None:
        assert self.process.stdin and self.process.stdout
        self.process.stdin.write(typed)
        self.process.stdin.close()
        self.output += self.process.stdout.read()
        self.assertEqual(self.process.wait(), 0, self.output)

    def rescued_position(self, instance: str) -> list[float]:
        solved = subprocess.run([BUILD / "vdes", "solve", self.folder / "m.vdes.1.vdes", "--json"],
                                check=True, capture_output=True).stdout
        return next(list(part["pose"][:3]) for part in json.loads(solved)["parts"] if part["name"] == instance)


class Voice(DeviceTest):
    def synthesise(self, words: str) -> bytes:
        wave = self.folder / "say.wav"
        subprocess.run(["flite", "-voice", "rms", "-t", words, "-o", wave], check=True)
        raw = "-r 16000 -c 1 -b 16 -e signed -t raw - gain -3 pad 0.5 1.2".split()
        return subprocess.run(["sox", "-R", wave, *raw], check=True, capture_output=True).stdout

    def start_with_sound(self, configuration: str, *commands: str) -> None:
        (self.folder / "alsa.conf").write_text(configuration)
        self.start("voice", ["m.vdes", *commands], ALSA_CONFIG_PATH=self.folder / "alsa.conf")

    def test_speech_changes_a_dimension(self) -> None:
        utterances = ["computer select bolt", "computer three point five six done"]
        (self.folder / "in.raw").write_bytes(b"".join(map(self.synthesise, utterances)))
        self.start_with_sound(f"""pcm.!default {{ type asym
            capture.pcm {{ type file slave.pcm {{ type null }} file "/dev/null" infile "{self.folder}/in.raw"
                           format "raw" }}
            playback.pcm {{ type file slave.pcm {{ type null }} file "{self.folder}/out.raw" format "raw" }} }}""",
                              "set bolt.shaft.diameter=8", "plan")
        self.wait_for("Adjust the radius")
        self.wait_for("No clash is left")
        self.finish("save\nquit\n")
        self.assertIn("shaft diameter=7.12", (self.folder / "m.vdes").read_text())
        self.assertIn("Set bolt.shaft.diameter to 8.", self.output)
        self.assertIn("Heard: three point five six done", self.output)
        reply = array.array("h", (self.folder / "out.raw").read_bytes())
        self.assertGreater(sum(abs(sample) > 1000 for sample in reply), 1000)

    def test_without_a_microphone_typing_goes_on(self) -> None:
        self.start_with_sound("")
        self.wait_for("The microphone is lost")
        self.finish("select bolt cap, height nine done\nquit\n")
        self.assertIn("height=9", (self.folder / "m.vdes.1.vdes").read_text())


class SpaceMouse(DeviceTest):
    def test_events_move_a_part_and_a_dead_daemon_loses_nothing(self) -> None:
        daemon = self.enterContext(socket.socket(socket.AF_UNIX))
        daemon.bind(str(self.folder / "spnav.sock"))
        daemon.listen()
        daemon.settimeout(PATIENCE)
        self.start("spacemouse", ["m.vdes", "assemble", "detach bolt"], SPNAV_SOCKET=self.folder / "spnav.sock")
        with daemon.accept()[0] as client:
            client.sendall(client.recv(4))
            press, up, right = [1, 0], [0, 0, 350, 0, 0, 0, 0, 20], [0, 175, 0, 0, 0, 0, 0, 20]
            for event in [press, *[up] * 50, *[right] * 50]:
                client.sendall(struct.pack("8i", *event, *[0] * (8 - len(event))))
            self.wait_for("Holding bolt")
        self.wait_for("The 6-DOF mouse is lost: spacenavd has stopped")
        self.finish()
        # A second at full deflection is half the product's diagonal.
        travel = math.hypot(80, 80, 30) / 2
        self.assertLess(math.dist(self.rescued_position("bolt"), (travel / 2, 0, travel)), 1e-6)


class Workbench(DeviceTest):
    def green_columns(self, *options: str) -> list[int]:
        """The column of each pixel of the parts that can come off."""
        self.start("workbench", [*options, "--picture", "p.bmp", "m.vdes", "plan"], SDL_VIDEODRIVER="offscreen")
        self.finish("")
        picture = (self.folder / "p.bmp").read_bytes()
        pixels = picture[struct.unpack_from("<I", picture, 10)[0]:]
        self.assertEqual(len(pixels), 1400 * 800 * 3)
        return [i % 1400 for i, (green, red) in enumerate(zip(pixels[1::3], pixels[2::3])) if green > 2 * red]

    def test_it_renders_in_mono_and_stereo(self) -> None:
        mono = self.green_columns()
        # The cap is 20 across, about 221 from the eye, with 800 pixels to a tangent of 0.54.
        self.assertAlmostEqual(max(mono) - min(mono), 20 / 221 * 800 / 0.54, delta=10)
        self.assertAlmostEqual((max(mono) + min(mono)) / 2, 700, delta=2)
        stereo = self.green_columns("--stereo")
        left, right = [x for x in stereo if x < 700], [x - 700 for x in stereo if x >= 700]
        self.assertGreater(sum(left) / len(left), sum(right) / len(right) + 0.5, "nearer than the screen")

    def test_the_mouse_drags_a_part(self) -> None:
        options = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
        self.start("workbench", ["m.vdes", "detach bolt"], SDL_VIDEODRIVER="offscreen",
                   LD_PRELOAD=BUILD / "libscripted_mouse.so", ASAN_OPTIONS=options)
        self.finish("")
        self.assertIn("Now assembling.\nHolding bolt.", self.output)
        x, y, _ = self.rescued_position("bolt")
        self.assertAlmostEqual(math.hypot(x, y), 100 * 0.54 / 800 * 213, delta=0.3)


class Headset(DeviceTest):
    def test_a_controller_takes_a_part_off_and_the_layer_is_silent(self) -> None:
        manifest = {"file_format_version": "1.0.0", "runtime": {"library_path": str(BUILD / "libscripted_runtime.so")}}
        (self.folder / "runtime.json").write_text(json.dumps(manifest))
        self.start("headset", ["m.vdes", "plan"], XR_RUNTIME_JSON=self.folder / "runtime.json",
                   XR_ENABLE_API_LAYERS="XR_APILAYER_LUNARG_core_validation", XR_CORE_VALIDATION_EXPORT_TYPE="text")
        self.wait_for("The headset is lost: it is unplugged")
        self.assertIn("core_validation", Path(f"/proc/{self.process.pid}/maps").read_text())
        self.finish()
        self.assertNotRegex(self.output, "VALID_|VUID|Error")
        self.assertIn("bolt is blocked by base.\npulse of 100% on /user/hand/right", self.output)
        eyes = [tuple(map(int, found)) for found in re.findall(r"eye \d: (\d+) pixels about column (\d+)", self.output)]
        self.assertGreater(min(eyes[0][0], eyes[1][0]), 1000)
        self.assertGreater(eyes[0][1], eyes[1][1] + 3)
        plan = json.loads((self.folder / "m.vdes.1.json").read_text())
        self.assertEqual([step["parts"] for step in plan["steps"]], [["bolt"]])
        self.assertTrue(plan["complete"])


if __name__ == "__main__":
    unittest.main()
