"""The FreeCAD adapter against a real server. Run it with freecadcmd, with `vdes` on the PATH."""
from __future__ import annotations

import json
import math
import os
import subprocess
import sys
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any

import vdes_freecad
from vdes_freecad_shapes import App, Part

# A circle of 64 facets lacks 0.16% of its area, and a sphere or torus is faceted twice over.
FACETING = 0.005

EVERY_CLASS = """vdes 1
units cm
param size = 2
part solids {
  box      plate size=(8, 6, size)
  cylinder hole  cut diameter=1 on=plate.top to=plate.bottom at=(1, 1, 0)
  cone     boss  diameter=2 top_diameter=1 height=1 on=plate.top at=(4, 3, 0)
  sphere   dent  cut diameter=size at=(8, 6, 0)
  torus    ring  diameter=3 tube_diameter=0.5 rotate=(30, 20, 10) at=(0, 5, 1)
}
part units {
  section bore diameter=0.5 at=(1, 1, 0)
  section plan points=((0, 0), fillet(4, 0, 1), (4, 3), arc(2, 4), (0, 3)) holes=bore rotate=(90, 0, 0)
  sweep   bar  section=plan height=size
  section side points=((1, 0), (2, 0), (1, 2)) rotate=(90, 0, 0)
  revolve hub  section=side axis=((0, 0, 0), (0, 0, 1)) angle=270 at=(10, 0, 0)
  section foot diameter=2 sides=6 at=(20, 0, 0)
  section tip  diameter=0 at=(20, 0, 3)
  blend   peak sections=(foot, tip)
  box     keep intersect size=(40, 40, 2.5) at=(-10, -20, 0)
}
"""


class Shared(unittest.TestCase):
    def serve(self, model: str) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "shared.vdes").write_text(model)
        server = subprocess.Popen(["vdes", "serve", self.folder / "shared.vdes", "--listen", "127.0.0.1:0"],
                                  stdout=subprocess.PIPE, text=True)
        self.addCleanup(server.communicate)
        self.addCleanup(server.terminate)
        assert server.stdout
        self.url = "vdes://" + server.stdout.readline().split()[-1]
        self.document = App.newDocument()
        self.attach()

    def attach(self) -> None:
        self.link = vdes_freecad.attach(self.document, self.url)
        self.addCleanup(self.link.close)

    def vdes(self, command: str, *arguments: str) -> str:
        return subprocess.run(["vdes", command, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout

    def edit_as_text(self, change: Callable[[str], str]) -> str:
        file = self.folder / "local.vdes"
        self.vdes("sync", str(file), self.url, "--once")
        file.write_text(change(file.read_text()))
        self.vdes("sync", str(file), self.url, "--once")
        return file.read_text()

    def volumes(self) -> list[float]:
        return sorted(item.Shape.Volume for item in self.document.Objects if not item.InList and item.Shape.Solids)

    def settle(self) -> None:
        deadline = time.monotonic() + 30
        self.link.step()
        while self.link.connection.pending_count and time.monotonic() < deadline:
            self.link.step(0.05)

    def assert_in_step(self) -> list[float]:
        self.settle()
        shared = sorted(part["volume"] * (1000 if info["units"] == "cm" else 1)
                        for info in [json.loads(self.vdes("info", self.url, "--json"))] for part in info["parts"])
        self.link.step()
        self.assertEqual(self.link.messages, [])
        self.assertEqual(len(self.volumes()), len(shared))
        for here, there in zip(self.volumes(), shared):
            self.assertAlmostEqual(here / there, 1, delta=FACETING)
        return self.volumes()

    def add(self, kind: str, name: str, **properties: object) -> Any:
        item = self.document.addObject(kind, name)
        for key, value in properties.items():
            setattr(item, key, value)
        return item

    def labelled(self, label: str) -> Any:
        return self.document.getObjectsByLabel(label)[0]

    def test_a_hole_changes_from_either_side(self) -> None:
        self.serve("vdes 1\n")
        block = self.add("Part::Box", "block", Length=20, Width=20, Height=5)
        hole = self.add("Part::Cylinder", "hole", Radius=3, Height=5)
        hole.Placement.Base = App.Vector(10, 10, 0)
        plate = self.add("Part::Cut", "plate", Base=block, Tool=hole)
        self.assertAlmostEqual(self.assert_in_step()[0], 2000 - 45 * math.pi)
        hole.Radius = 2
        self.assertAlmostEqual(self.assert_in_step()[0], 2000 - 20 * math.pi)
        self.vdes("set", self.url, "plate.hole.diameter=8")
        self.assertAlmostEqual(self.assert_in_step()[0], 2000 - 80 * math.pi)
        self.assertEqual(float(hole.Radius), 4)

        hole.Label = "bore"
        plate.Placement = App.Placement(App.Vector(1, 2, 3), App.Rotation(10, 20, 30))
        self.assertAlmostEqual(self.assert_in_step()[0], 2000 - 80 * math.pi)
        self.assertIn("cylinder bore", self.edit_as_text(str))
        self.document.removeObject(plate.Name)
        self.assertEqual(len(self.assert_in_step()), 2)
        self.document.removeObject(hole.Name)
        self.assertAlmostEqual(self.assert_in_step()[0], 2000)

    def test_every_class_reaches_freecad_and_nothing_echoes(self) -> None:
        self.serve(EVERY_CLASS)
        before = self.assert_in_step()
        self.vdes("set", self.url, "size=3")
        self.assertTrue(all(new > old for new, old in zip(self.assert_in_step(), before)))
        text = self.edit_as_text(str).rsplit("#", 1)[0]
        self.labelled("plate").Length = 90
        self.assert_in_step()
        self.assertEqual(self.edit_as_text(str).rsplit("#", 1)[0], text.replace("(8, 6, size)", "(9, 6, size)"))

        self.edit_as_text(lambda old: "".join(line for line in old.splitlines(True) if "dent" not in line)
                          .replace("cone boss", "box notch cut size=(1, 1, 1) at=(5, 0, 0)\ncone boss"))
        self.assert_in_step()
        self.assertEqual(self.document.getObjectsByLabel("dent"), [])
        self.link.close()
        self.attach()
        self.assertEqual(len(self.assert_in_step()), 2)

    def test_extrusions_revolutions_and_lofts_reach_the_model(self) -> None:
        self.serve("vdes 1\n")
        sketch = self.add("Sketcher::SketchObject", "outline")
        corners = [App.Vector(x, y, 0) for x, y in [(10, 0), (30, 0), (35, 10), (30, 20), (10, 20)]]
        sketch.addGeometry([Part.LineSegment(corners[1], corners[0]), Part.ArcOfCircle(*corners[1:4]),
                            Part.LineSegment(corners[4], corners[0]), Part.LineSegment(corners[3], corners[4]),
                            Part.Circle(App.Vector(20, 10, 0), App.Vector(0, 0, 1), 3)], False)
        bar = self.add("Part::Extrusion", "bar", Base=sketch, Dir=App.Vector(0, 1, 2), LengthFwd=9, Symmetric=True,
                       Solid=True)
        ring = self.add("Part::Revolution", "ring", Source=sketch, Axis=App.Vector(0, 1, 0), Angle=200, Solid=True)
        circle = self.add("Part::Circle", "mouth", Radius=4)
        circle.Placement.Base = App.Vector(0, 0, 12)
        loft = self.add("Part::Loft", "funnel", Sections=[self.add("Part::Circle", "foot", Radius=9), circle],
                        Solid=True)
        drilled = self.add("Part::Cut", "drilled", Base=loft, Tool=self.add("Part::Cylinder", "drill", Height=20))
        self.add("Part::MultiFuse", "joined", Shapes=[self.add("Part::Sphere", "ball", Radius=3), drilled])
        before = self.assert_in_step()
        bar.LengthFwd, ring.Angle, circle.Radius = 12, 250, 5
        self.assertTrue(all(new > old for new, old in zip(self.assert_in_step(), before)))
        self.vdes("set", self.url, "mouth.diameter=12", "ring.ring.angle=90", "hole.diameter=8")
        self.assert_in_step()
        self.assertEqual((float(circle.Radius), ring.Angle), (6, 90))

    def test_conflicts_and_what_cannot_be_converted_are_told(self) -> None:
        self.serve("vdes 1\nparam unused = 1\npart a {\nbox cube size=(1, 1, 1)\n}\n"
                   "part b {\nbox tooth size=(1, 1, 1)\npattern row of=tooth count=2 step=(3, 0, 0)\n}\n")
        self.assertIn("the part b is left as it is", self.link.messages[0])
        self.add("Part::Cylinder", "slice", Angle=90)
        self.settle()
        self.assertIn("slice needs Angle = 360", self.link.messages[1])
        self.edit_as_text(lambda old: "".join(line for line in old.splitlines(True) if "cube" not in line))
        self.labelled("cube").Length = 5
        self.settle()
        self.assertIn("`a.cube.size=(5, 1, 1)` is lost", self.link.messages[2])
        self.assertEqual(self.document.getObjectsByLabel("cube"), [])


# freecadcmd neither runs a script as __main__ nor passes on its exit code.
outcome = unittest.TextTestRunner(sys.stdout).run(unittest.defaultTestLoader.loadTestsFromTestCase(Shared))
sys.stdout.flush()
os._exit(not outcome.wasSuccessful())
