"""Keeps a FreeCAD document and a shared model in step, both ways. In FreeCAD's Python console:

    import sys; sys.path.append("libvdes/examples/python")
    import vdes_freecad
    link = vdes_freecad.attach(App.ActiveDocument, "vdes://127.0.0.1:7466")

Each tree of booleans is a part, and each solid in it a feature. Without the GUI, call `link.step()` yourself.
"""
from __future__ import annotations

import importlib
import math
from typing import Any

import vdes_freecad_shapes as shapes
from vdes import Error
from vdes_freecad_shapes import App, Loop, Section, Solid, Step, Unsupported
from vdes_shared import CadObject, Connection, Record, Replica, Value, spelled

_NO_MATERIAL = {"section", "surface", "param", "stock"}
_BOOLEAN_TYPES = {"add": "Part::Fuse", "cut": "Part::Cut", "intersect": "Part::Common"}
_TIMER_MS = 50


def _id_of(item: Any) -> int:
    return int(getattr(item, "VdesId", "") or 0)


def _pose_of(placement: Any) -> list[float]:
    return [*placement.Base, *placement.Rotation.Q]


def _placement_of(found: CadObject) -> Any:
    return App.Placement(App.Vector(*found.pose[:3]), App.Rotation(*found.pose[3:]))


class Reader:
    """Describes records as FreeCAD needs them."""

    def __init__(self, replica: Replica) -> None:
        self._replica = replica

    def _point(self, value: Value, size: int) -> Any:
        return App.Vector(*(item.number for item in value.items[:size])) * self._replica.unit

    def _references(self, record: int, key: str) -> list[int]:
        value = self._replica.value(record, key) if self._replica.has(record, key) else None
        return [item.record for item in value.items or [value]] if value else []

    def _loop(self, record: int) -> Loop:
        replica = self._replica
        if not replica.has(record, "points"):
            radius = replica.value(record, "diameter").number * replica.unit / 2
            if not radius or not replica.has(record, "sides"):
                return Loop([(App.Vector(), False)], radius)
            sides = round(replica.value(record, "sides").number)
            corner = App.Vector(radius / math.cos(math.pi / sides), 0, 0)
            return Loop([(App.Rotation(App.Vector(0, 0, 1), 180 * (2 * i - 1) / sides).multVec(corner), False)
                         for i in range(sides)])
        whole = replica.value(record, "points")
        items = whole.items if whole.items[0].items else [whole]
        points = [self._point(item, 2) for item in items]
        corners: list[tuple[Any, bool]] = []
        for i, item in enumerate(items):
            corners += (shapes.round_corner(points[i - 1], points[i], points[(i + 1) % len(points)],
                                            item.items[2].number * replica.unit)
                        if item.tag == "fillet" else [(points[i], item.tag == "arc")])
        distinct = [corner for i, corner in enumerate(corners) if (corner[0] - corners[i - 1][0]).Length > 1e-7]
        return Loop(distinct) if distinct else Loop(corners[:1], 0)

    def holes(self, record: int) -> list[int]:
        return self._references(record, "holes")

    def section(self, record: int) -> Section:
        section = Section(_placement_of(self._replica.get(record)), [self._loop(record)])
        if section.loops[0].radius == 0:
            section.placement.Base = section.placement.multVec(section.loops[0].corners[0][0])
            return Section(App.Placement(section.placement.Base, App.Rotation()), [Loop([(App.Vector(), False)], 0)])
        for hole in self.holes(record):
            loop, place = self._loop(hole), _placement_of(self._replica.get(hole))
            section.loops.append(Loop([(place.multVec(point), on_arc) for point, on_arc in loop.corners], loop.radius))
        return section

    def _extent(self, sweep: Record, section: int) -> Any:
        replica = self._replica
        path = replica.value(sweep.id, "path").items if replica.has(sweep.id, "path") else []
        if len(path) == 2:
            return self._point(path[1], 3) - self._point(path[0], 3)
        if path or replica.has(sweep.id, "pitch"):
            raise Unsupported(f"the sweep {sweep.name} is not straight")
        height = replica.value(sweep.id, "height").number * replica.unit
        return _placement_of(replica.get(section)).Rotation.multVec(App.Vector(0, 0, height))

    def solid(self, feature: Record) -> Solid:
        found = self._replica.get(feature.id)
        sections = self._references(feature.id, "section") + self._references(feature.id, "sections")
        solid = Solid(found.type, found.properties, _placement_of(found), sections=sections)
        if found.type == shapes.EXTRUSION:
            solid.vectors = [self._extent(feature, sections[0])]
        elif found.type == shapes.REVOLUTION:
            solid.vectors = [self._point(item, 3) for item in self._replica.value(feature.id, "axis").items]
        return solid

    def operation(self, feature: int) -> str:
        return next((flag for flag in ("cut", "intersect") if self._replica.has(feature, flag)), "add")


class Writer:
    """Writes descriptions into records, and leaves alone the keys that already say the same."""

    def __init__(self, replica: Replica) -> None:
        self._replica = replica

    def _numbers(self, point: Any, size: int) -> str:
        return "(" + ", ".join(f"{round(x / self._replica.unit, 10) + 0:.13g}" for x in list(point)[:size]) + ")"

    def _names(self, records: list[int]) -> str:
        return ", ".join(spelled(record.name) for record in map(self._replica.record, records) if record)

    def free_name(self, parent: int, wanted: str) -> str:
        taken = {child.name.casefold() for child in self._replica.children(parent)}
        names = (wanted if number == 1 else f"{wanted}_{number}" for number in range(1, len(taken) + 2))
        return next(name for name in names if name.casefold() not in taken)

    def add(self, parent: int, class_name: str, wanted_name: str) -> int:
        return self._replica.add(parent, class_name, self.free_name(parent, wanted_name))

    def _loop(self, record: int, loop: Loop, placement: Any) -> None:
        points = ", ".join("arc" * on_arc + self._numbers(point, 2) for point, on_arc in loop.corners)
        is_round = loop.radius is not None
        if is_round:
            placement = placement.multiply(App.Placement(loop.corners[0][0], App.Rotation()))
        self._replica.set(record, "diameter", self._numbers([2 * (loop.radius or 0)], 1)[1:-1] if is_round else None)
        self._replica.set(record, "points", None if is_round else f"({points})")
        self._replica.set(record, "sides", None)
        self._replica.put(record, CadObject(shapes.SKETCH, pose=_pose_of(placement)))

    def section(self, record: int, section: Section, old: Section | None) -> None:
        holes = Reader(self._replica).holes(record) if old else []
        for surplus in holes[len(section.loops) - 1:]:
            self._replica.delete(surplus)
        holes = holes[:len(section.loops) - 1]
        while len(holes) < len(section.loops) - 1:
            holes.append(self.add(0, "section", "hole"))
        if old and len(old.loops[0].corners) != len(section.loops[0].corners):
            self._replica.set(record, "edges", None)
        self._loop(record, section.loops[0], section.placement)
        for hole, loop in zip(holes, section.loops[1:]):
            self._loop(hole, loop, App.Placement())
        self._replica.set(record, "holes", f"({self._names(holes)})" if holes else None)

    def solid(self, record: int, solid: Solid, old: Solid | None) -> None:
        replica = self._replica
        replica.put(record, CadObject(solid.type, solid.properties, _pose_of(solid.placement)))
        if solid.sections and not (old and old.sections == solid.sections):
            names = self._names(solid.sections)
            replica.set(record, *(("sections", f"({names})") if solid.type == shapes.LOFT else ("section", names)))
        if not solid.vectors or (old and old.has_vectors_of(solid)):
            return
        ends = ", ".join(self._numbers(point, 3) for point in [App.Vector(), *solid.vectors][-2:])
        replica.set(record, "axis" if solid.type == shapes.REVOLUTION else "path", f"({ends})")
        replica.set(record, "height", None)


class Link:
    """A document that takes part in a shared model. Where both have a record at the start, the model's stands."""

    def __init__(self, document: Any, url: str, name: str = "FreeCAD") -> None:
        self.document = document
        self.connection = Connection(url, name)
        self.messages: list[str] = []
        """Conflicts, and what could not be converted. FreeCAD's console shows them too."""
        self.timer: Any = None
        self._replica = Replica(self.connection, shapes.TABLE)
        self._reader, self._writer = Reader(self._replica), Writer(self._replica)
        # The records as they were last written to the document, and the labels that their objects got.
        self._solids: dict[int, Solid] = {}
        self._sections: dict[int, Section] = {}
        self._labels: dict[int, str] = {}
        self._features: dict[int, list[int]] = {}
        self._left_out: set[int] = set()
        self._new_ids: dict[str, int] = {}
        self._write_back()
        self._is_edited = True
        App.addDocumentObserver(self)

    def close(self) -> None:
        App.removeDocumentObserver(self)
        if self.timer:
            self.timer.stop()
        self.connection.close()

    def slotChangedObject(self, item: Any, _property: str = "") -> None:
        """FreeCAD calls this and the next."""
        self._is_edited |= item.Document == self.document

    slotDeletedObject = slotChangedObject

    def step(self, wait: float = 0) -> None:
        """Send the document's edits, and bring in those of the others."""
        if self._is_edited:
            self.document.recompute()
            self._send()
        self.connection.exchange(wait)
        for message in self.connection.take_losses():
            self._say(message)
        self._write_back()
        self._is_edited = False

    def _say(self, message: str) -> None:
        if message not in self.messages[-10:]:
            self.messages.append(message)
            App.Console.PrintWarning(f"vdes: {message}\n")

    def _object(self, record: int) -> Any:
        return next((item for item in self.document.Objects if _id_of(item) == record), None)

    def _tag(self, item: Any, record: int) -> None:
        if not hasattr(item, "VdesId"):
            item.addProperty("App::PropertyString", "VdesId", "vdes", "The id of its record in the shared model")
        item.VdesId = str(record)
        self._labels[record] = item.Label

    @staticmethod
    def _booleans_above(item: Any) -> list[Any]:
        return [user for user in item.InListRecursive if user.TypeId in shapes.BOOLEANS]

    # From the document to the records

    def _record_for(self, item: Any, parent: int, class_name: str) -> int:
        if item.Name in self._new_ids:
            return self._new_ids[item.Name]
        record = self._replica.record(_id_of(item))
        # A copy of an object has the id of its original.
        if not record or self._object(record.id) != item or record.class_name != class_name:
            self._new_ids[item.Name] = self._writer.add(parent, class_name, item.Label)
            return self._new_ids[item.Name]
        if self._labels.get(record.id, item.Label) != item.Label:
            self._replica.rename(record.id, self._writer.free_name(record.parent, item.Label))
            self._labels[record.id] = item.Label
        return record.id

    def _send_section(self, source: Any, section: Section) -> int:
        record = self._record_for(source, 0, "section")
        old = self._sections.get(record)
        if not old or old.fingerprint() != section.fingerprint():
            self._writer.section(record, section, old)
        return record

    def _send_tree(self, root: Any, claimed: set[int]) -> None:
        steps = shapes.steps_of(root, App.Placement())
        homes = [record.parent for step in steps if (record := self._replica.record(_id_of(step.solid)))
                 and self._object(record.id) == step.solid]
        if self._left_out.intersection(homes):
            return
        if any(sum(user.TypeId in shapes.BOOLEANS for user in step.solid.InList) > 1 for step in steps):
            raise Unsupported(f"{root.Label} has a solid that is used twice")
        solids = [shapes.read_solid(step) for step in steps]
        sections = {source.Name: shapes.read_section(source) for solid in solids for source in solid.sections}
        part = next((home for home in homes if home not in claimed), 0) or self._writer.add(0, "part", root.Label)
        claimed.add(part)
        features = []
        for step, solid in zip(steps, solids):
            solid.sections = [self._send_section(source, sections[source.Name]) for source in solid.sections]
            features.append(self._record_for(step.solid, part, shapes.CLASSES[solid.type]))
            self._writer.solid(features[-1], solid, self._solids.get(features[-1]))
            for flag in ("cut", "intersect"):
                self._replica.set(features[-1], flag, "" if step.operation == flag else None)
        if features != [child.id for child in self._replica.children(part) if child.id in features]:
            for feature in features:
                self._move_last(feature, part)

    def _move_last(self, feature: int, part: int) -> None:
        record = self._replica.record(feature)
        if record and record.parent != part:
            for section in map(self._replica.record, self._solids[feature].sections):
                if section and section.parent:
                    self._replica.rename(section.id, self._writer.free_name(0, section.name))
                    self._replica.move(section.id, 0, 0)
        self._replica.move(feature, part, 0)

    def _send_deletions(self) -> None:
        for record in [*self._solids, *self._sections]:
            if not self._object(record) and self._replica.record(record):
                self._replica.delete(record)
        for part in self._features.keys() - self._left_out:
            if self._features[part] and self._replica.record(part) and not self._material(part):
                self._replica.delete(part)

    def _send(self) -> None:
        self._new_ids = {}
        claimed: set[int] = set()
        roots = [item for item in self.document.Objects if not self._booleans_above(item)
                 and item.TypeId in shapes.BOOLEANS.keys() | shapes.CLASSES.keys() - {shapes.SKETCH}]
        try:
            with self._replica.transaction():
                for root in roots:
                    try:
                        self._send_tree(root, claimed)
                    except Unsupported as reason:
                        self._say(f"{root.Label} is not shared: {reason}")
                self._send_deletions()
        except Error as error:
            self._say(f"the edit is not shared: {error}")
            return
        for name, record in self._new_ids.items():
            self._tag(self.document.getObject(name), record)

    # From the records to the document

    def _material(self, part: int) -> list[Record]:
        return [child for child in self._replica.children(part) if child.class_name not in _NO_MATERIAL]

    def _place_object(self, record: Record, kind: str) -> Any:
        item = self._object(record.id)
        if not item or item.TypeId != kind:
            if item:
                self.document.removeObject(item.Name)
            item = self.document.addObject(kind, record.class_name)
        if item.Label != record.name:
            item.Label = record.name
        self._tag(item, record.id)
        return item

    def _write_section(self, record: Record, section: Section) -> Any:
        item = self._object(record.id)
        try:
            is_same = item is not None and shapes.read_section(item).fingerprint() == section.fingerprint()
        except Unsupported:
            is_same = False
        item = self._place_object(record, item.TypeId if is_same else shapes.type_for(section, item))
        if not is_same:
            shapes.write_section(item, section)
            item.recompute()
        item.Visibility = False
        self._sections[record.id] = section
        return item

    def _remove_booleans_above(self, item: Any) -> None:
        for name in {boolean.Name for boolean in self._booleans_above(item)}:
            self.document.removeObject(name)

    def _arrange(self, part: Record, steps: list[Step]) -> list[Step]:
        """Returns the steps with their frames. The document's own booleans stay where they say the same."""
        roots = [item for item in [steps[0].solid, *self._booleans_above(steps[0].solid)]
                 if not self._booleans_above(item)]
        try:
            present = shapes.steps_of(roots[0], App.Placement())
            if [(step.solid, step.operation) for step in present] == [(step.solid, step.operation) for step in steps]:
                return present
        except Unsupported:
            pass
        for step in steps:
            self._remove_booleans_above(step.solid)
        root = steps[0].solid
        for step in steps[1:]:
            boolean = self.document.addObject(_BOOLEAN_TYPES[step.operation], step.operation)
            boolean.Base, boolean.Tool = root, step.solid
            root.Visibility = step.solid.Visibility = False
            root = boolean
        root.Visibility = True
        if len(steps) > 1:
            root.Label = part.name
        return steps

    def _write_part(self, part: Record) -> None:
        features = self._material(part.id)
        if self._replica.has(part.id, "file") or (features and self._reader.operation(features[0].id) != "add"):
            raise Unsupported("it starts from a mesh file, or from nothing")
        solids = [self._reader.solid(feature) for feature in features]
        sections = {section: self._reader.section(section) for solid in solids for section in solid.sections}
        sources = {record.id: self._write_section(record, sections[record.id])
                   for record in map(self._replica.record, sections) if record}
        steps = [Step(self._place_object(feature, solid.type), self._reader.operation(feature.id), App.Placement())
                 for feature, solid in zip(features, solids)]
        for feature, solid, step in zip(features, solids, self._arrange(part, steps) if steps else []):
            wanted = [sources[section] for section in solid.sections]
            try:
                present = shapes.read_solid(step)
                is_same = present.sections == wanted and present.has_shape_of(solid)
            except Unsupported:
                is_same = False
            if not is_same:
                shapes.write_solid(step, solid, wanted)
            self._solids[feature.id] = solid
        self._features[part.id] = [feature.id for feature in features]

    def _remove(self, record: int) -> None:
        item = self._object(record)
        if item:
            self._remove_booleans_above(item)
            self.document.removeObject(item.Name)
        self._solids.pop(record, None)
        self._sections.pop(record, None)
        self._features.pop(record, None)

    def _write_back(self) -> None:
        changed = {record: self._replica.record(record) for record in self._replica.watch()}
        for gone in [record for record in changed if not changed[record]]:
            self._remove(gone)
        for part in changed.values():
            if not part or part.class_name != "part":
                continue
            try:
                self._write_part(part)
                self._left_out.discard(part.id)
            except (Unsupported, Error) as reason:
                self._left_out.add(part.id)
                self._say(f"the part {part.name} is left as it is: {reason}")
        if changed:
            self.document.recompute()


def attach(document: Any, url: str, name: str = "FreeCAD") -> Link:
    """Join a shared model. With the GUI running, a timer then keeps the two in step until `close()`."""
    link = Link(document, url, name)
    if App.GuiUp:
        link.timer = importlib.import_module("PySide.QtCore").QTimer()
        link.timer.timeout.connect(link.step)
        link.timer.start(_TIMER_MS)
    return link
