"""libvdes from Python, through ctypes: meshes, batched queries, models, check and plan.

    assembly = vdes.Model("welding_head.vdes").assembly()     # or vdes.read("a.stl", "b.stl")
    for pair in assembly.check(clearance=0.5):
        print(pair.a, pair.b, pair.kind, pair.depth, pair.gap)

Copy this file beside your script. It loads the library that VDES_LIBRARY names, or else that of the checkout's build
folder, or else the installed one. A failed call raises Error. Calls release the interpreter's lock, and use all cores.
"""
from __future__ import annotations

import ctypes
import ctypes.util
import json
import os
import weakref
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from ctypes import POINTER, byref, c_char, c_char_p, c_double, c_int32, c_uint32, c_uint64, c_void_p
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Point = Sequence[float]
Pose = Sequence[float]
"""x, y, z, qx, qy, qz, qw: a turn about the origin, then a shift."""
FileName = str | os.PathLike[str]

IDENTITY: Pose = (0, 0, 0, 0, 0, 0, 1)
_TOLERANCE_SET = 1  # The same bit in the options of a check and of a plan.
_READ_SPLIT = 1
_BATCH_ONE_POSE_B = 2
_KINDS = ("clear", "near", "contact", "clash")


# The library's structs, as of version 1.0. Each has its C name for a docstring.

class _Sized(ctypes.Structure):
    def __init__(self, **fields: object) -> None:
        super().__init__(struct_size=ctypes.sizeof(self), **fields)


def _fields(*groups: tuple[Any, str]) -> list[tuple[str, Any]]:
    return [(name, kind) for kind, names in groups for name in names.split()]


class _Error(ctypes.Structure):
    """vdes_error"""
    _fields_ = _fields((c_int32, "status"), (c_uint32, "line column"), (c_char * 500, "file"),
                       (c_char * 1024, "message"))


class _ReadOptions(_Sized):
    """vdes_read_options"""
    _fields_ = _fields((c_uint32, "struct_size flags"), (c_double, "unit"), (c_void_p, "resolver"))


class _MeshInput(_Sized):
    """vdes_mesh_input"""
    _fields_ = _fields((c_uint32, "struct_size flags vertex_count triangle_count vertex_stride triangle_stride"),
                       (c_uint32, "face_count reserved"), (c_double, "weld_distance rounding_error"),
                       (POINTER(c_double), "vertices"), (POINTER(c_uint32), "triangles"),
                       (c_void_p, "triangle_faces faces"))


class _MeshInfo(_Sized):
    """vdes_mesh_info"""
    _fields_ = _fields((c_uint32, "struct_size vertex_count triangle_count face_count closed shell_count"),
                       (c_int32, "genus"), (c_uint32, "open_edge_count degenerate_count turned_count"),
                       (c_double * 3 * 2, "bounds"), (c_double, "area volume"), (c_double * 3, "centroid"),
                       (c_double * 3 * 3, "inertia"), (c_double, "chord_error rounding_error"))


class _Batch(_Sized):
    """vdes_batch"""
    _fields_ = _fields((c_uint32, "struct_size flags"), (c_uint64, "count"), (c_void_p, "a"),
                       (POINTER(c_double), "poses_a"), (c_void_p, "b"), (POINTER(c_double), "poses_b"))


class _Rays(_Sized):
    """vdes_rays"""
    _fields_ = _fields((c_uint32, "struct_size reserved"), (c_uint64, "count"), (c_double, "reach"),
                       (POINTER(c_double), "origins directions"))


class _Verdict(_Sized):
    """vdes_verdict"""
    _fields_ = _fields((c_uint32, "struct_size"), (c_int32, "kind"), (c_uint32, "triangle_a triangle_b"),
                       (c_double, "depth gap"), (c_double * 3, "point"))


class _CheckOptions(_Sized):
    """vdes_check_options"""
    _fields_ = _fields((c_uint32, "struct_size flags"), (c_double, "tolerance clearance"))


class _PlanOptions(_Sized):
    """vdes_plan_options"""
    _fields_ = _fields((c_uint32, "struct_size flags rule_count step_limit seed reserved"),
                       (c_double, "tolerance time_limit"), (c_void_p, "rules start"))


class _Value(_Sized):
    """vdes_value"""
    _fields_ = _fields((c_uint32, "struct_size kind count reserved"), (c_double, "number low high"),
                       (c_uint64, "record"), (c_char_p, "text"), (c_char * 64, "unit"))


def _load() -> ctypes.CDLL:
    built = Path(__file__).resolve().parent.parent.parent / "build/libvdes.so"
    name = os.environ.get("VDES_LIBRARY") or (str(built) if built.exists() else ctypes.util.find_library("vdes"))
    if not name:
        raise ImportError("libvdes was not found: build or install it, or set VDES_LIBRARY to its path")
    library = ctypes.CDLL(name)
    for function, result in [("buffer_data", c_void_p), ("buffer_size", c_uint64), ("parts_count", c_uint32),
                             ("parts_name", c_char_p), ("parts_mesh", c_void_p), ("parts_pose", POINTER(c_double)),
                             ("mesh_retain", c_void_p), ("mesh_vertices", POINTER(c_double)),
                             ("mesh_triangles", POINTER(c_uint32))]:
        getattr(library, "vdes_" + function).restype = result
    return library


_library = _load()


class Error(Exception):
    """A failed call. The message names the place and the cause; `status` is a VDES_ERROR_ constant of base.h."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def _call(function: str, *arguments: object) -> None:
    """Call a function that returns a status. Numbers other than an int32_t must come as ctypes values."""
    error = _Error()
    if getattr(_library, "vdes_" + function)(*arguments, byref(error)):
        raise Error(error.status, error.message.decode(errors="replace"))


def _create(function: str, *arguments: object) -> c_void_p:
    made = c_void_p()
    _call(function, *arguments, byref(made))
    return made


class _Handle:
    """Owns an object of the library, and stands for it as an argument."""

    def __init__(self, pointer: c_void_p, free: str) -> None:
        self._as_parameter_ = pointer
        weakref.finalize(self, getattr(_library, "vdes_" + free), pointer)


_context = _create("context_create", None)  # It lasts as long as the process.


def _bytes_from(function: str, *arguments: object) -> bytes:
    buffer = _Handle(_create(function, *arguments), "buffer_destroy")
    return ctypes.string_at(_library.vdes_buffer_data(buffer), _library.vdes_buffer_size(buffer))


def _text(text: str | bytes) -> bytes:
    encoded = text.encode() if isinstance(text, str) else text
    if b"\0" in encoded:
        raise ValueError(f"{text!r} holds a zero character")
    return encoded


def _packed(kind: Any, rows: Iterable[Sequence[float]], width: int, what: str) -> Any:
    numbers: list[float] = []
    for index, row in enumerate(rows):
        if len(row) != width:
            raise ValueError(f"{what} {index} has {len(row)} numbers, not {width}")
        numbers.extend(row)
    return (kind * len(numbers))(*numbers)


def _poses(poses: Iterable[Pose]) -> Any:
    return _packed(c_double, poses, len(IDENTITY), "pose")


class Mesh:
    """A triangle mesh with its mass properties. It never changes."""

    def __init__(self, vertices: Iterable[Point], triangles: Iterable[Sequence[int]]) -> None:
        """Weld the vertices and turn the triangles outwards. The rows may be those of NumPy arrays."""
        corners = list(triangles)
        if not all(0 <= index < 2**32 for row in corners for index in row):
            raise ValueError("a triangle has an index out of range")
        points, indices = _packed(c_double, vertices, 3, "vertex"), _packed(c_uint32, corners, 3, "triangle")
        given = _MeshInput(vertex_count=len(points) // 3, triangle_count=len(corners), vertices=points,
                           triangles=indices)
        self._adopt(_create("mesh_create", _context, byref(given), None))

    @classmethod
    def _sharing(cls, address: int) -> Mesh:
        mesh = cls.__new__(cls)
        mesh._adopt(c_void_p(_library.vdes_mesh_retain(c_void_p(address))))
        return mesh

    def _adopt(self, pointer: c_void_p) -> None:
        self._mesh = _Handle(pointer, "mesh_release")
        self._info = _MeshInfo()
        _call("mesh_get_info", self._mesh, byref(self._info))
        self.closed = bool(self._info.closed)
        self.area: float = self._info.area
        self.volume: float = self._info.volume
        self.centroid: Point = tuple(self._info.centroid)
        self.bounds: Sequence[Point] = [tuple(corner) for corner in self._info.bounds]

    def vertices(self) -> list[Point]:
        numbers = _library.vdes_mesh_vertices(self._mesh)
        return [tuple(numbers[3 * i:3 * i + 3]) for i in range(self._info.vertex_count)]

    def triangles(self) -> list[Sequence[int]]:
        indices = _library.vdes_mesh_triangles(self._mesh)
        return [tuple(indices[3 * i:3 * i + 3]) for i in range(self._info.triangle_count)]


@dataclass(frozen=True)
class Verdict:
    kind: str
    """One of "clash", "contact", "near" and "clear"."""
    depth: float
    gap: float
    """Infinite where they are clear, as it is then not measured."""
    point: Point


class Shape:
    """A mesh with its search tree. A query takes many poses of this shape and one of the other, in one call to C."""

    def __init__(self, mesh: Mesh) -> None:
        self._shape = _Handle(_create("shape_create", _context, mesh._mesh, None, None), "shape_release")

    def _batch(self, poses: Iterable[Pose], other: Shape, other_pose: Pose) -> _Batch:
        packed = _poses(poses)
        return _Batch(flags=_BATCH_ONE_POSE_B, count=len(packed) // len(IDENTITY), a=self._shape._as_parameter_,
                      poses_a=packed, b=other._shape._as_parameter_, poses_b=_poses([other_pose]))

    def hits(self, poses: Iterable[Pose], other: Shape, other_pose: Pose = IDENTITY) -> list[bool]:
        """Whether the solids share a point. Exact: touching counts."""
        batch = self._batch(poses, other, other_pose)
        hits = (c_int32 * batch.count)()
        _call("batch_hit", _context, byref(batch), None, hits)
        return [bool(hit) for hit in hits]

    def distances(self, poses: Iterable[Pose], other: Shape, other_pose: Pose = IDENTITY) -> list[float]:
        """The least distances, which are zero where the solids hit."""
        batch = self._batch(poses, other, other_pose)
        distances = (c_double * batch.count)()
        _call("batch_distance", _context, byref(batch), None, distances)
        return list(distances)

    def classify(self, poses: Iterable[Pose], other: Shape, other_pose: Pose = IDENTITY, *, tolerance: float,
                 clearance: float = 0) -> list[Verdict]:
        """Tell clashes from contact, and from gaps under `clearance`."""
        batch = self._batch(poses, other, other_pose)
        verdicts = (_Verdict * batch.count)()
        _call("batch_classify", _context, byref(batch), c_double(tolerance), c_double(clearance), None, verdicts,
              ctypes.sizeof(_Verdict))
        return [Verdict(_KINDS[each.kind], each.depth, each.gap, tuple(each.point)) for each in verdicts]

    def cast_rays(self, origins: Iterable[Point], directions: Iterable[Point], pose: Pose = IDENTITY) -> list[float]:
        """How far each ray goes until it meets the surface; infinite where it never does."""
        starts, headings = _packed(c_double, origins, 3, "origin"), _packed(c_double, directions, 3, "direction")
        if len(starts) != len(headings):
            raise ValueError(f"there are {len(starts) // 3} origins and {len(headings) // 3} directions")
        rays = _Rays(count=len(starts) // 3, origins=starts, directions=headings)
        distances = (c_double * rays.count)()
        _call("batch_cast_rays", _context, self._shape, _poses([pose]), byref(rays), None, distances, None)
        return list(distances)


@dataclass(frozen=True)
class Part:
    name: str
    mesh: Mesh
    pose: Pose = IDENTITY


@dataclass(frozen=True)
class Pair:
    a: str
    b: str
    kind: str
    """One of "clash", "contact" and "near"."""
    depth: float
    gap: float
    point: Point


@dataclass(frozen=True)
class Step:
    parts: list[str]
    path: list[Pose]
    """Motions in the world frame, from where the parts stood when the step began."""
    separates: bool
    instruction: str
    """The reverse of the step, for a fitter."""


@dataclass(frozen=True)
class Plan:
    complete: bool
    steps: list[Step]
    """In the order of taking apart."""
    json: dict[str, Any]
    """All that `vdes plan --json` prints."""


class Assembly:
    """Parts where they stand, ready to be checked and planned."""

    def __init__(self, parts: Iterable[Part], unit: float = 1) -> None:
        """`unit` is the millimetres in the parts' unit of length."""
        listed = _Handle(_create("parts_create", _context, c_double(unit)), "parts_destroy")
        for part in parts:
            _call("parts_add", listed, _text(part.name), part.mesh._mesh, _poses([part.pose]))
        self._adopt(listed, None)

    @classmethod
    def _owning(cls, parts: c_void_p, scene: _Handle | None = None) -> Assembly:
        assembly = cls.__new__(cls)
        assembly._adopt(_Handle(parts, "parts_destroy"), scene)
        return assembly

    def _adopt(self, parts: _Handle, scene: _Handle | None) -> None:
        self._parts = parts
        self._scene = scene or _Handle(_create("scene_create", _context), "scene_destroy")
        if not scene:
            _call("scene_add_parts", self._scene, parts, None)

    def parts(self) -> list[Part]:
        return [Part(_library.vdes_parts_name(self._parts, i).decode(),
                     Mesh._sharing(_library.vdes_parts_mesh(self._parts, i)),
                     tuple(_library.vdes_parts_pose(self._parts, i)[:len(IDENTITY)]))
                for i in range(_library.vdes_parts_count(self._parts))]

    def check(self, tolerance: float | None = None, clearance: float = 0) -> list[Pair]:
        """The pairs that clash, are nearer than `clearance` or touch, the worst first."""
        options = _CheckOptions(clearance=clearance, **_tolerance(tolerance))
        check = _Handle(_create("check_create", self._scene, byref(options), None), "check_destroy")
        report = json.loads(_bytes_from("report_check_json", _context, self._parts, check, None))
        return [Pair(pair["a"], pair["b"], pair["kind"], pair["depth"], pair["gap"], tuple(pair["point"]))
                for pair in report["pairs"]]

    def plan(self, tolerance: float | None = None, time_limit: float = 60) -> Plan:
        """The order and the paths in which the parts come apart. Finding no way is a result, and no error."""
        options = _PlanOptions(time_limit=time_limit, **_tolerance(tolerance))
        plan = _Handle(_create("plan_create", self._scene, byref(options), None), "plan_destroy")
        report = json.loads(_bytes_from("plan_write_json", plan))
        steps = [Step(step["parts"], step["path"], step["separates"], step["instruction"]) for step in report["steps"]]
        return Plan(report["complete"], steps, report)


def _tolerance(tolerance: float | None) -> dict[str, object]:
    return {} if tolerance is None else {"flags": _TOLERANCE_SET, "tolerance": tolerance}


def read(*files: FileName, unit: float = 1, split: bool = False) -> Assembly:
    """Read STL, OBJ, glTF and 3MF files. `unit` is the millimetres in one unit of STL and OBJ, which name none."""
    names = (c_char_p * len(files))(*(_text(os.fsencode(file)) for file in files))
    options = _ReadOptions(unit=unit, flags=_READ_SPLIT if split else 0)
    return Assembly._owning(_create("parts_load", _context, names, len(files), byref(options), None))


class Model:
    """A .vdes file. After an edit, only what it affects is built again."""

    def __init__(self, file: FileName) -> None:
        self._prototype = _Handle(_create("prototype_create", _context, None), "prototype_destroy")
        _call("prototype_load", self._prototype, _text(os.fsencode(file)), 0, None)

    def __getitem__(self, expression: str) -> float:
        """The value of a parameter, or of any expression such as "base.hole.diameter / 2"."""
        value = _Value()
        _call("prototype_evaluate", self._prototype, _text(expression), byref(value))
        return float(value.number)

    def __setitem__(self, name: str, value: float | str) -> None:
        """Set a parameter or a key to a number or an expression. An edit that cannot be built changes nothing."""
        _call("prototype_assign", self._prototype, _text(name), _text(str(value)))

    @contextmanager
    def trial(self, values: dict[str, float | str]) -> Iterator[Model]:
        """Set several values at once for the length of a `with` block, and then put the model back."""
        _call("prototype_begin", self._prototype)
        try:
            for name, value in values.items():
                self[name] = value
            _call("prototype_rebuild", self._prototype, None)
            yield self
        finally:
            _library.vdes_prototype_rollback(self._prototype)

    def assembly(self) -> Assembly:
        """The parts as they stand now. Later edits leave it as it is."""
        scene = _Handle(_create("prototype_create_scene", self._prototype, None), "scene_destroy")
        return Assembly._owning(_create("prototype_create_parts", self._prototype), scene)

    def save(self, file: FileName) -> None:
        _call("prototype_save", self._prototype, _text(os.fsencode(file)), 0)
