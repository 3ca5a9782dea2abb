"""The ctypes module and the sweep script, against sizes that can be worked out by hand."""
import gc
import math
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import vdes

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
PIN_IN_BORE = """vdes 1
units mm
param pin = 6
part plate {
  box body size=(30, 30, 10) at=(-15, -15, 0)
  cylinder bore cut diameter=8 height=10
}
part "pin <&>" {
  cylinder shaft diameter=pin height=20 at=(0, 0, -5)
}
"""


def cube(size: float) -> vdes.Mesh:
    """The triangles face either way, for the library to turn."""
    sides = [(0, 1, 3, 2), (4, 5, 7, 6), (0, 1, 5, 4), (2, 3, 7, 6), (0, 2, 6, 4), (1, 3, 7, 5)]
    return vdes.Mesh([(x, y, z) for x in (0, size) for y in (0, size) for z in (0, size)],
                     [triangle for a, b, c, d in sides for triangle in ((a, b, c), (a, c, d))])


def at(x: float) -> vdes.Pose:
    return (x, 0, 0, 0, 0, 0, 1)


class LayoutTest(unittest.TestCase):
    def test_each_field_is_where_the_compiler_puts_it(self) -> None:
        structs = {"vdes" + re.sub("_?([A-Z])", r"_\1", name).lower(): struct for name, struct in vars(vdes).items()
                   if hasattr(struct, "_fields_")}
        self.assertIn("vdes_plan_options", structs)
        program = "#include <stddef.h>\n#include <vdes/vdes.h>\n"
        for name, struct in structs.items():
            for field, _ in struct._fields_:
                place = getattr(struct, field)
                program += f'_Static_assert(offsetof({name}, {field}) == {place.offset} && ' \
                           f'sizeof(({name} *)0)->{field} == {place.size}, "{name}.{field}");\n'
        subprocess.run(["cc", "-fsyntax-only", f"-I{EXAMPLES.parent}/include", "-xc", "-"], input=program, text=True,
                       check=True)


class MeshTest(unittest.TestCase):
    def test_mass_properties(self) -> None:
        mesh = cube(2)
        self.assertTrue(mesh.closed)
        self.assertEqual(mesh.bounds, [(0, 0, 0), (2, 2, 2)])
        self.assertAlmostEqual(mesh.area, 24)
        self.assertAlmostEqual(math.dist(mesh.centroid, (1, 1, 1)), 0)
        self.assertAlmostEqual(vdes.Mesh(mesh.vertices(), mesh.triangles()).volume, 8)

    def test_bad_arrays_are_refused(self) -> None:
        corners = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
        self.assertRaisesRegex(ValueError, "vertex 1 has 2 numbers", vdes.Mesh, [(0, 0, 0), (1, 0)], [(0, 1, 1)])
        self.assertRaisesRegex(ValueError, "out of range", vdes.Mesh, corners, [(0, 1, 2**32 + 2)])
        self.assertRaisesRegex(vdes.Error, "7", vdes.Mesh, corners, [(0, 1, 7)])

    def test_batches_of_poses(self) -> None:
        small, large = vdes.Shape(cube(1)), vdes.Shape(cube(2))
        places = [step / 4 for step in range(-40, 120)]
        gaps = [max(x - 12, 10 - (x + 1), 0) for x in places]
        self.assertEqual(small.hits(map(at, places), large, at(10)), [gap == 0 for gap in gaps])
        self.assertEqual(small.distances(map(at, places), large, at(10)), gaps)
        self.assertEqual(small.hits([], large), [])
        self.assertRaises(vdes.Error, small.hits, [at(math.nan)], large)

    def test_batches_of_verdicts_and_rays(self) -> None:
        shape = vdes.Shape(cube(10))
        verdicts = shape.classify(map(at, (9, 10, 10.5, 12)), shape, tolerance=0.01, clearance=1)
        self.assertEqual([verdict.kind for verdict in verdicts], ["clash", "contact", "near", "clear"])
        self.assertAlmostEqual(verdicts[2].gap, 0.5)
        self.assertEqual(shape.cast_rays([(0, 5, 5)] * 2, [(2, 0, 0), (-1, 0, 0)], at(3)), [3, math.inf])
        self.assertRaisesRegex(ValueError, "1 origins and 0 directions", shape.cast_rays, [(0, 0, 0)], [])


class AssemblyTest(unittest.TestCase):
    def test_check_tells_the_three_kinds(self) -> None:
        mesh = cube(10)
        row = vdes.Assembly(vdes.Part(name, mesh, at(x)) for name, x in zip("abcd", (0, 9, 19, 29.5)))
        pairs = row.check(tolerance=0.01, clearance=1)
        self.assertEqual([(pair.a, pair.b, pair.kind) for pair in pairs],
                         [("a", "b", "clash"), ("c", "d", "near"), ("b", "c", "contact")])
        self.assertAlmostEqual(pairs[0].depth, 1, delta=0.1)
        self.assertAlmostEqual(pairs[1].gap, 0.5)
        self.assertEqual({pair.kind for pair in row.check(tolerance=2)}, {"contact"})

    def test_plan_of_a_file(self) -> None:
        slide = vdes.read(EXAMPLES / "meshes/dovetail_slide.obj")
        plan = slide.plan(time_limit=300)
        self.assertTrue(plan.complete)
        self.assertEqual(sum(step.separates for step in plan.steps), len(slide.parts()) - 1)

    def test_a_mesh_outlives_its_assembly(self) -> None:
        mesh = vdes.Assembly([vdes.Part("one", cube(3))]).parts()[0].mesh
        gc.collect()
        self.assertEqual(sorted(mesh.vertices()), sorted(cube(3).vertices()))

    def test_errors_name_the_file(self) -> None:
        self.assertRaisesRegex(vdes.Error, "nowhere.stl", vdes.read, "nowhere.stl")
        self.assertRaisesRegex(ValueError, "zero character", vdes.read, "a.stl\0b")


class ModelTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.file = Path(folder.name, "pin in bore.vdes")
        self.file.write_text(PIN_IN_BORE)

    def test_edits_trials_and_saving(self) -> None:
        model = vdes.Model(self.file)
        with model.trial({"pin": 9}):
            self.assertEqual([pair.kind for pair in model.assembly().check()], ["clash"])
        self.assertEqual(model["pin"], 6)
        with self.assertRaises(vdes.Error):
            model["pin"] = -1
        model["pin"] = "2 * 4"
        self.assertEqual([pair.kind for pair in model.assembly().check()], ["contact"])
        model.save(self.file)
        self.assertEqual(vdes.Model(self.file)["pin / 2"], 4)

    def test_the_sweep_finds_half_the_difference_of_diameters(self) -> None:
        picture = self.file.with_suffix(".svg")
        table = subprocess.check_output([sys.executable, EXAMPLES / "python/sweep.py", self.file, "pin", "6", "9",
                                         "--steps", "6", "--between", "plate", "pin <&>", "-o", picture], text=True)
        rows = [[float(word) for word in line.split()] for line in table.splitlines()[1:]]
        self.assertEqual([pin for pin, _ in rows], [6, 6.5, 7, 7.5, 8, 8.5, 9])
        for pin, clearance in rows:
            # A check promises a depth to a tenth of itself, and a gap between modelled cylinders to rounding.
            self.assertAlmostEqual(clearance, (8 - pin) / 2, delta=(pin - 8) / 20 if pin > 8 else 1e-6)
        drawing = ElementTree.parse(picture)
        self.assertEqual(len(drawing.findall("{*}circle")), len(rows))
        self.assertIn("Clearance between plate and pin <&>", [text.text for text in drawing.findall("{*}text")])
