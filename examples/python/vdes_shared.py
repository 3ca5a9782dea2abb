"""A shared model from Python: the client of vdes/sync.h on a socket, with the adapter of vdes/adapter.h on top.

Nothing here knows any one CAD system; vdes_freecad.py is an adapter built on it.
"""
from __future__ import annotations

import os
import re
import secrets
import select
import socket
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from ctypes import POINTER, byref, c_char_p, c_double, c_int32, c_uint32, c_uint64, c_void_p, string_at
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from vdes import IDENTITY, Error, Pose, _call, _context, _create, _fields, _Handle, _library, _Sized, _text, _Value

Rule = tuple[str, str | None, str, str | None, float]
"""A CAD type and its property, then a class and its key, and the factor from the property to the key."""

_LIVE = 2
_ERROR_IO = 6
_RETRY_SECONDS = 1


class _ClientOptions(_Sized):
    """vdes_client_options"""
    _fields_ = _fields((c_uint32, "struct_size reserved"), (c_uint64, "identity"), (c_char_p, "name token"),
                       (c_void_p, "resolver snapshot"), (c_uint64, "snapshot_size"))


class _ClientInfo(_Sized):
    """vdes_client_info"""
    _fields_ = _fields((c_uint32, "struct_size"), (c_int32, "state"), (c_uint64, "sequence"),
                       (c_uint32, "pending_count loss_count peer_count pose_count file_count reserved"))


class _Loss(_Sized):
    """vdes_loss"""
    _fields_ = _fields((c_uint32, "struct_size cause kind reserved"), (c_uint64, "record"),
                       (c_char_p, "key value message"))


class _RecordInfo(_Sized):
    """vdes_record_info"""
    _fields_ = _fields((c_uint32, "struct_size key_count"), (c_uint64, "id parent next"), (c_char_p, "class_name name"))


class _PrototypeInfo(_Sized):
    """vdes_prototype_info"""
    _fields_ = _fields((c_uint32, "struct_size instance_count failure_count open_count"), (c_uint64, "change_count"),
                       (c_double, "unit"), (c_char_p, "undo_label redo_label"),
                       (c_uint64, "parts_built shapes_built assemblies_built"))


class _Rule(_Sized):
    """vdes_adapter_rule"""
    _fields_ = _fields((c_uint32, "struct_size reserved"), (c_char_p, "type property class_name key"),
                       (c_double, "factor"))


class _AdapterOptions(_Sized):
    """vdes_adapter_options"""
    _fields_ = _fields((c_uint32, "struct_size rule_count"), (POINTER(_Rule), "rules"), (c_double, "unit"))


class _CadObject(_Sized):
    """vdes_cad_object"""
    _fields_ = _fields((c_uint32, "struct_size property_count"), (c_uint64, "record parent"), (c_char_p, "type name"),
                       (POINTER(c_char_p), "properties"), (POINTER(c_double), "values pose"))


_library.vdes_client_prototype.restype = _library.vdes_client_output.restype = c_void_p
_library.vdes_prototype_first.restype = c_uint64
_library.vdes_prototype_text.restype = c_char_p


def _optional(text: str | None) -> bytes | None:
    return None if text is None else _text(text)


def spelled(name: str) -> str:
    """A name as it stands in a reference."""
    return name if re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) else '"' + re.sub(r'(["\\])', r"\\\1", name) + '"'


@dataclass
class Record:
    id: int
    parent: int
    class_name: str
    name: str


@dataclass
class Value:
    """A number, a tuple with its items and perhaps a tag, or a reference to a record."""

    number: float
    tag: str
    record: int
    items: list[Value]


@dataclass
class CadObject:
    """What the table says of a record, in millimetres and degrees."""

    type: str
    properties: dict[str, float] = field(default_factory=dict)
    pose: Pose = IDENTITY


class Connection:
    """A client on a socket. It works on offline, and connects again by itself."""

    def __init__(self, url: str, name: str) -> None:
        address = urlsplit(url)
        if address.scheme != "vdes" or not address.hostname or not address.port:
            raise ValueError(f"expected vdes://HOST:PORT, but found {url}")
        self._address = (address.hostname, address.port)
        options = _ClientOptions(identity=secrets.randbits(64) | 1, name=_text(name),
                                 token=_optional(os.environ.get("VDES_TOKEN")))
        self.client = _Handle(_create("client_create", _context, byref(options), None), "client_destroy")
        self._socket: socket.socket | None = None
        self._tried_at = 0.0
        self._connect()
        while self._info().state != _LIVE:
            self._exchange(1)

    def _info(self) -> _ClientInfo:
        info = _ClientInfo()
        _call("client_get_info", self.client, byref(info))
        return info

    @property
    def pending_count(self) -> int:
        """The edits that the server has not yet confirmed."""
        return int(self._info().pending_count)

    def _connect(self) -> None:
        self._tried_at = time.monotonic()
        self._socket = socket.create_connection(self._address, timeout=_RETRY_SECONDS)
        self._socket.setblocking(False)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        _call("client_connect", self.client, c_double(time.monotonic()))

    def _update(self) -> None:
        _call("client_update", self.client, c_double(time.monotonic()), None)
        size = c_uint64()
        output = string_at(_library.vdes_client_output(self.client, byref(size)), size.value)
        if self._socket and output and select.select([], [self._socket], [], 0)[1]:
            _library.vdes_client_mark_sent(self.client, c_uint64(self._socket.send(output)))

    def _exchange(self, wait: float) -> None:
        while self._socket and select.select([self._socket], [], [], 0)[0]:
            received = self._socket.recv(1 << 16)
            if not received:
                raise ConnectionError("the server has closed the connection")
            _call("client_receive", self.client, received, c_uint64(len(received)))
            wait = 0
        self._update()
        select.select([self._socket] if self._socket else [], [], [], wait)

    def exchange(self, wait: float = 0) -> None:
        """Take in news and send edits. Without news, wait so many seconds for some."""
        try:
            if not self._socket and time.monotonic() - self._tried_at >= _RETRY_SECONDS:
                self._connect()
            self._exchange(wait)
        except (OSError, Error) as error:
            self.close()
            if isinstance(error, Error) and error.status != _ERROR_IO:
                raise

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None
        _library.vdes_client_disconnect(self.client)

    def take_losses(self) -> list[str]:
        """A line for each edit made here that did not stand."""
        messages = []
        for index in range(self._info().loss_count):
            loss = _Loss()
            _call("client_get_loss", self.client, index, byref(loss))
            messages.append(loss.message.decode())
        _library.vdes_client_clear_losses(self.client)
        return messages


class Replica:
    """The records of a connection's model, and an adapter that converts them by a table."""

    def __init__(self, connection: Connection, table: Sequence[Rule]) -> None:
        self._connection = connection  # It owns the prototype.
        self._model = c_void_p(_library.vdes_client_prototype(connection.client))
        rules = (_Rule * len(table))(*(_Rule(type=_text(kind), property=_optional(number), class_name=_text(class_name),
                                             key=_optional(key), factor=factor)
                                       for kind, number, class_name, key, factor in table))
        options = _AdapterOptions(rule_count=len(table), rules=rules)
        self._adapter = _Handle(_create("adapter_create", self._model, byref(options)), "adapter_destroy")

    @property
    def unit(self) -> float:
        """The millimetres in the model's unit, which is that of `value` and `set`."""
        info = _PrototypeInfo()
        _call("prototype_get_info", self._model, byref(info))
        return float(info.unit)

    def watch(self) -> Iterator[int]:
        """The records that have changed since the last call, deleted ones too."""
        record = c_uint64()
        while True:
            _call("adapter_watch", self._adapter, byref(record), None)
            if not record.value:
                return
            yield record.value

    def _info(self, record: int) -> _RecordInfo:
        info = _RecordInfo()
        _call("prototype_get_record", self._model, c_uint64(record), byref(info))
        return info

    def record(self, record: int) -> Record | None:
        try:
            info = self._info(record)
        except Error:
            return None
        return Record(record, info.parent, info.class_name.decode(), info.name.decode())

    def children(self, parent: int) -> list[Record]:
        found = []
        child = self.record(_library.vdes_prototype_first(self._model, c_uint64(parent)))
        while child:
            found.append(child)
            child = self.record(self._info(child.id).next)
        return found

    def has(self, record: int, key: str) -> bool:
        return _library.vdes_prototype_text(self._model, c_uint64(record), _text(key)) is not None

    def value(self, record: int, key: str) -> Value:
        value = _Value()
        _call("prototype_get_value", self._model, c_uint64(record), _text(key), byref(value))
        return Value(value.number, (value.text or b"").decode(), value.record,
                     [self.value(record, f"{key}.{index + 1}") for index in range(value.count)])

    def get(self, record: int) -> CadObject:
        found = _CadObject()
        _call("adapter_get", self._adapter, c_uint64(record), byref(found))
        return CadObject(found.type.decode(),
                         {found.properties[i].decode(): found.values[i] for i in range(found.property_count)},
                         found.pose[:7])

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All edits inside reach the others together, or none does."""
        _call("prototype_begin", self._model)
        try:
            yield
        except BaseException:
            _library.vdes_prototype_rollback(self._model)
            raise
        _call("prototype_commit", self._model, b"CAD edit", None)

    def add(self, parent: int, class_name: str, name: str) -> int:
        made = c_uint64()
        info = _RecordInfo(parent=parent, class_name=_text(class_name), name=_text(name))
        _call("prototype_add", self._model, byref(info), None, byref(made))
        return made.value

    def put(self, record: int, wanted: CadObject) -> None:
        count = len(wanted.properties)
        given = _CadObject(record=record, type=_text(wanted.type), property_count=count,
                           properties=(c_char_p * count)(*map(_text, wanted.properties)),
                           values=(c_double * count)(*wanted.properties.values()), pose=(c_double * 7)(*wanted.pose))
        _call("adapter_put", self._adapter, byref(given), None)

    def set(self, record: int, key: str, text: str | None) -> None:
        _call("prototype_set", self._model, c_uint64(record), _text(key), _optional(text))

    def rename(self, record: int, name: str) -> None:
        _call("prototype_rename", self._model, c_uint64(record), _text(name))

    def move(self, record: int, parent: int, before: int) -> None:
        _call("prototype_move", self._model, c_uint64(record), c_uint64(parent), c_uint64(before))

    def delete(self, record: int) -> None:
        _call("prototype_delete", self._model, c_uint64(record))
