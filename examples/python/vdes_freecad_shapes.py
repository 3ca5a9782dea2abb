"""FreeCAD's solids, sections and booleans as plain descriptions, and back. Lengths are in millimetres."""
from __future__ import annotations

import importlib
import math
from dataclasses import dataclass, field
from typing import Any

from vdes_shared import Rule

App: Any = importlib.import_module("FreeCAD")
Part: Any = importlib.import_module("Part")

SKETCH = "Sketcher::SketchObject"
EXTRUSION, REVOLUTION, LOFT = "Part::Extrusion", "Part::Revolution", "Part::Loft"

TABLE: list[Rule] = [
    ("Part::Box", "Length", "box", "size.x", 1),
    ("Part::Box", "Width", "box", "size.y", 1),
    ("Part::Box", "Height", "box", "size.z", 1),
    ("Part::Cylinder", "Radius", "cylinder", "diameter", 2),
    ("Part::Cylinder", "Height", "cylinder", "height", 1),
    ("Part::Cone", "Radius1", "cone", "diameter", 2),
    ("Part::Cone", "Radius2", "cone", "top_diameter", 2),
    ("Part::Cone", "Height", "cone", "height", 1),
    ("Part::Sphere", "Radius", "sphere", "diameter", 2),
    ("Part::Torus", "Radius1", "torus", "diameter", 2),
    ("Part::Torus", "Radius2", "torus", "tube_diameter", 2),
    (EXTRUSION, None, "sweep", None, 1),
    (REVOLUTION, "Angle", "revolve", "angle", 1),
    (LOFT, None, "blend", None, 1),
    (SKETCH, None, "section", None, 1),
]
CLASSES = {kind: class_name for kind, _, class_name, _, _ in TABLE}

# What a record cannot say must keep this value.
_REQUIRED: dict[str, dict[str, object]] = {
    "Part::Cylinder": {"Angle": 360, "FirstAngle": 0, "SecondAngle": 0},
    "Part::Cone": {"Angle": 360},
    "Part::Sphere": {"Angle1": -90, "Angle2": 90, "Angle3": 360},
    "Part::Torus": {"Angle1": -180, "Angle2": 180, "Angle3": 360},
    EXTRUSION: {"Solid": True, "TaperAngle": 0, "TaperAngleRev": 0},
    REVOLUTION: {"Solid": True},
    LOFT: {"Solid": True, "Closed": False},
}
BOOLEANS = {"Part::Fuse": "add", "Part::MultiFuse": "add", "Part::Cut": "cut", "Part::Common": "intersect",
            "Part::MultiCommon": "intersect"}
_SLACK = 1e-7


class Unsupported(Exception):
    """One side has something that the other cannot express."""


@dataclass
class Loop:
    """A circle, which may have shrunk to a point; or corners, of which those marked lie on an arc."""

    corners: list[tuple[Any, bool]]
    radius: float | None = None


@dataclass
class Section:
    placement: Any
    loops: list[Loop]  # The outline, then its holes.

    def fingerprint(self) -> list[list[list[float]]]:
        """The same for the same curves in space, wherever a loop starts and whichever way it runs."""
        def rounded(point: Any) -> list[float]:
            return [round(x, 6) + 0 for x in self.placement.multVec(point)]

        marks = []
        for loop in self.loops:
            points = [point for point, _ in loop.corners]
            if loop.radius is not None:
                reach = App.Vector(0, 0, loop.radius)
                marks.append(sorted([rounded(points[0] + reach), rounded(points[0] - reach)]))
                continue
            marks += [sorted([rounded(points[i - 1]), rounded(point)]) + [[float(on_arc or loop.corners[i - 1][1])]]
                      for i, (point, on_arc) in enumerate(loop.corners)]
        return sorted(marks)


@dataclass
class Solid:
    """A primitive, or an extrusion by `vectors[0]`, a revolution about the line of two `vectors`, or a loft."""

    type: str
    properties: dict[str, float]
    placement: Any
    vectors: list[Any] = field(default_factory=list)
    sections: list[Any] = field(default_factory=list)  # FreeCAD's objects, or the ids of records.

    def has_vectors_of(self, other: Solid) -> bool:
        def line(solid: Solid) -> list[Any]:
            if solid.type != REVOLUTION:
                return solid.vectors
            return [solid.vectors[0], (solid.vectors[1] - solid.vectors[0]).normalize()]

        return all((a - b).Length < _SLACK for a, b in zip(line(self), line(other)))

    def has_shape_of(self, other: Solid) -> bool:
        apart = (self.placement.toMatrix() - other.placement.toMatrix()).A
        return (all(abs(value - other.properties[name]) < _SLACK for name, value in self.properties.items())
                and all(abs(x) < _SLACK for x in apart) and self.has_vectors_of(other))


@dataclass
class Step:
    """One solid of a tree of booleans, in the order in which a part applies them."""

    solid: Any
    operation: str
    frame: Any  # What the booleans above it add to its placement.


def _number(value: Any) -> Any:
    return getattr(value, "Value", value)


def operands_of(boolean: Any) -> list[Any]:
    return list(boolean.Shapes) if hasattr(boolean, "Shapes") else [boolean.Base, boolean.Tool]


def steps_of(tree: Any, frame: Any) -> list[Step]:
    if tree is None or (tree.TypeId not in BOOLEANS and tree.TypeId not in CLASSES) or tree.TypeId == SKETCH:
        raise Unsupported(f"{tree.Label} is a {tree.TypeId}" if tree else "a boolean lacks an operand")
    if tree.TypeId not in BOOLEANS:
        return [Step(tree, "add", frame)]
    operation = BOOLEANS[tree.TypeId]
    branches = [steps_of(operand, frame.multiply(tree.Placement)) for operand in operands_of(tree)]

    def is_plain(branch: list[Step]) -> bool:
        return len(branch) == 1 if operation == "intersect" else all(step.operation == "add" for step in branch)

    if operation != "cut":
        branches.sort(key=is_plain)
    if not branches or not all(map(is_plain, branches[1:])):
        raise Unsupported(f"{tree.Label} cannot be written as one run of features")
    return branches[0] + [Step(step.solid, operation, step.frame) for branch in branches[1:] for step in branch]


def _read_loop(wire: Any, flatten: Any, label: str) -> Loop:
    edges = wire.OrderedEdges
    if not wire.isClosed() or not all(isinstance(edge.Curve, (Part.Line, Part.Circle)) for edge in edges):
        raise Unsupported(f"{label} is not closed, or has curves other than lines and arcs")
    if len(edges) == 1:
        return Loop([(flatten.multVec(edges[0].Curve.Center), False)], edges[0].Curve.Radius)
    corners = []
    for edge, start in zip(edges, wire.OrderedVertexes):
        corners.append((flatten.multVec(start.Point), False))
        if isinstance(edge.Curve, Part.Circle):
            corners.append((flatten.multVec(edge.valueAt((edge.FirstParameter + edge.LastParameter) / 2)), True))
    return Loop(corners)


def read_section(source: Any) -> Section:
    shape = source.Shape
    if not shape.Edges and len(shape.Vertexes) == 1:
        return Section(App.Placement(shape.Vertexes[0].Point, App.Rotation()), [Loop([(App.Vector(), False)], 0)])
    wires = sorted(shape.Wires or [Part.Wire(edge) for edge in shape.Edges], key=lambda w: -w.BoundBox.DiagonalLength)
    plane = shape.findPlane() if wires else None
    if plane is None:
        raise Unsupported(f"{source.Label} is not a flat outline")
    placement = App.Placement(source.Placement)
    normal = placement.Rotation.multVec(App.Vector(0, 0, 1))
    if normal.cross(plane.Axis).Length > _SLACK or abs((plane.Position - placement.Base).dot(normal)) > _SLACK:
        placement = App.Placement(plane.Position, App.Rotation(App.Vector(0, 0, 1), plane.Axis))
    if len(wires[0].Edges) == 1 and isinstance(wires[0].Edges[0].Curve, Part.Circle):
        placement.Base = wires[0].Edges[0].Curve.Center
    return Section(placement, [_read_loop(wire, placement.inverse(), source.Label) for wire in wires])


def _geometry_of(loop: Loop) -> list[Any]:
    if loop.radius is not None:
        return [Part.Circle(loop.corners[0][0], App.Vector(0, 0, 1), loop.radius)]
    points = [point for point, _ in loop.corners] * 2
    return [Part.ArcOfCircle(*points[i:i + 3]) if loop.corners[(i + 1) % len(loop.corners)][1]
            else Part.LineSegment(*points[i:i + 2]) for i, (_, on_arc) in enumerate(loop.corners) if not on_arc]


def type_for(section: Section, present: Any) -> str:
    """The type of object that can show a section, which is that of the present one where it can."""
    if section.loops[0].radius == 0:
        return "Part::Vertex"
    stays_circle = present and present.TypeId == "Part::Circle" and len(section.loops) == 1 and section.loops[0].radius
    return "Part::Circle" if stays_circle else SKETCH


def write_section(target: Any, section: Section) -> None:
    target.MapMode = "Deactivated"
    target.Placement = section.placement
    if target.TypeId == "Part::Vertex":
        target.X = target.Y = target.Z = 0
    elif target.TypeId == "Part::Circle":
        target.Radius = section.loops[0].radius
    else:
        target.deleteAllGeometry()
        target.addGeometry([curve for loop in section.loops for curve in _geometry_of(loop)], False)


def round_corner(before: Any, corner: Any, after: Any, radius: float) -> list[tuple[Any, bool]]:
    """The start, middle and end of a fillet."""
    back, ahead = (before - corner).normalize(), (after - corner).normalize()
    half = back.getAngle(ahead) / 2
    middle = (back + ahead).normalize() * (radius / math.sin(half) - radius)
    leg = radius / math.tan(half)
    return [(corner + back * leg, False), (corner + middle, True), (corner + ahead * leg, False)]


def _read_extrusion(source: Any, solid: Solid) -> None:
    forward, backward = _number(source.LengthFwd), _number(source.LengthRev)
    if not forward and not backward:
        forward = source.Dir.Length
    if source.Symmetric:
        forward = backward = forward / 2
    direction = App.Vector(source.Dir).normalize() * (-1 if source.Reversed else 1)
    solid.placement = solid.placement.multiply(App.Placement(direction * -backward, App.Rotation()))
    solid.vectors, solid.sections = [direction * (forward + backward)], [source.Base]


def _read_revolution(source: Any, solid: Solid) -> None:
    if source.Symmetric:
        turn = App.Placement(App.Vector(), App.Rotation(source.Axis, -solid.properties["Angle"] / 2), source.Base)
        solid.placement = solid.placement.multiply(turn)
    solid.vectors, solid.sections = [source.Base, source.Base + source.Axis], [source.Source]


def read_solid(step: Step) -> Solid:
    source = step.solid
    for name, value in _REQUIRED.get(source.TypeId, {}).items():
        if _number(getattr(source, name, value)) != value:
            raise Unsupported(f"{source.Label} needs {name} = {value}")
    numbers = {name: _number(getattr(source, name)) for kind, name, *_ in TABLE if name and kind == source.TypeId}
    solid = Solid(source.TypeId, numbers, step.frame.multiply(source.Placement))
    if source.TypeId == EXTRUSION:
        _read_extrusion(source, solid)
    elif source.TypeId == REVOLUTION:
        _read_revolution(source, solid)
    elif source.TypeId == LOFT:
        solid.sections = list(source.Sections)
        if source.Ruled and len(solid.sections) > 2:
            raise Unsupported(f"{source.Label} is ruled through more than two sections")
    if None in solid.sections:
        raise Unsupported(f"{source.Label} has no section")
    return solid


def write_solid(step: Step, solid: Solid, sections: list[Any]) -> None:
    settings: dict[str, object] = dict(_REQUIRED.get(solid.type, {}), MapMode="Deactivated")
    settings.update(solid.properties)
    if solid.type == EXTRUSION:
        settings.update(Base=sections[0], DirMode="Custom", Dir=App.Vector(solid.vectors[0]).normalize(),
                        LengthFwd=solid.vectors[0].Length, LengthRev=0, Reversed=False, Symmetric=False)
    elif solid.type == REVOLUTION:
        settings.update(Source=sections[0], AxisLink=None, Base=solid.vectors[0],
                        Axis=solid.vectors[1] - solid.vectors[0], Symmetric=False)
    elif solid.type == LOFT:
        settings.update(Sections=sections, Ruled=False)
    for name, value in settings.items():
        if hasattr(step.solid, name):
            setattr(step.solid, name, value)
    step.solid.Placement = step.frame.inverse().multiply(solid.placement)
