"""One connection: framing, requests and their replies, and what the daemon sends unasked."""

from __future__ import annotations

import socket
import ssl
import struct
import time
from collections import deque
from functools import lru_cache
from pathlib import Path
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

PROTOCOL = 1
PREFIX = struct.Struct("<I")

# Messages are made from descriptors at run time, so the type checker cannot know their fields.
Message = Any


class Error(Exception):
    """The daemon refused a request, or the connection failed.

    `code` is the protocol's name for the cause, such as "INVALID", or else "CONNECTION".
    """

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


@lru_cache(maxsize=None)
def _pool() -> Any:
    schema = (Path(__file__).parent / "schema.bin").read_bytes()
    pool = descriptor_pool.DescriptorPool()
    for file in descriptor_pb2.FileDescriptorSet.FromString(schema).file:
        pool.AddSerializedFile(file.SerializeToString())
    return pool


@lru_cache(maxsize=None)
def _message_class(name: str) -> Any:
    descriptor = _pool().FindMessageTypeByName(f"throng.v1.{name}")
    factory: Any = message_factory
    if hasattr(factory, "GetMessageClass"):
        return factory.GetMessageClass(descriptor)
    return factory.MessageFactory(_pool()).GetPrototype(descriptor)


def enum_name(message: Message, field: str) -> str:
    """ERROR_CODE_NOT_FOUND as "NOT_FOUND"; a value from a later daemon as "UNKNOWN"."""
    enum = message.DESCRIPTOR.fields_by_name[field].enum_type
    value = enum.values_by_number.get(getattr(message, field))
    words = sum(letter.isupper() for letter in enum.name)
    return str(value.name.split("_", words)[-1]) if value else "UNKNOWN"


def _open_socket(address: str, tls: ssl.SSLContext | None) -> socket.socket:
    if address.startswith("unix:"):
        stream = socket.socket(socket.AF_UNIX)
        try:
            stream.connect(address[len("unix:"):])
        except OSError:
            stream.close()
            raise
        return stream
    host, _, port = address.rpartition(":")
    if not host or not port.isdigit():
        raise Error("INVALID", f"{address!r} is not HOST:PORT or unix:PATH")
    stream = socket.create_connection((host.strip("[]"), int(port)), timeout=5)
    stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return tls.wrap_socket(stream, server_hostname=host.strip("[]")) if tls else stream


class Connection:
    def __init__(self, address: str, token: str, tls: ssl.SSLContext | None) -> None:
        try:
            self._socket = _open_socket(address, tls)
        except OSError as cause:
            advice = "" if isinstance(cause, ssl.SSLError) else "; is throngd running there?"
            raise Error("CONNECTION", f"cannot reach {address}: {cause}{advice}") from cause
        self._unread = bytearray()
        self._last_id = 0
        self.frames: dict[int, deque[Message]] = {}  # by subscription
        self.ended_worlds: dict[str, Message] = {}  # by world
        try:
            self.call(hello={"protocol": PROTOCOL, "client": "throng for Python", "token": token})
        except Error:
            self.close()
            raise

    def close(self) -> None:
        self._socket.close()

    def call(self, **body: Any) -> Message:
        """Sends one request and returns the body of its reply."""
        self._last_id += 1
        data = _message_class("Request")(id=self._last_id, **body).SerializeToString()
        try:
            self._socket.settimeout(None)
            self._socket.sendall(PREFIX.pack(len(data)) + data)
        except OSError as cause:
            raise Error("CONNECTION", f"the connection is lost: {cause}") from cause

        # A reply with an earlier id is to a call that was interrupted.
        while True:
            reply = self.receive(None).reply
            if reply.HasField("error") and reply.id in (0, self._last_id):
                raise Error(enum_name(reply.error, "code"), reply.error.message)
            if reply.id == self._last_id:
                return getattr(reply, reply.WhichOneof("body"))

    def receive(self, deadline: float | None) -> Message:
        """Reads one message, and stores a frame or the end of a world. Raises TimeoutError."""
        self._fill(PREFIX.size, deadline)
        end = PREFIX.size + PREFIX.unpack_from(self._unread)[0]
        self._fill(end, deadline)
        message = _message_class("ServerMessage").FromString(bytes(self._unread[PREFIX.size:end]))
        del self._unread[:end]

        if message.HasField("frame") and message.frame.subscription in self.frames:
            self.frames[message.frame.subscription].append(message.frame)
        elif message.HasField("world_ended"):
            self.ended_worlds[message.world_ended.world.world] = message.world_ended
        return message

    def _fill(self, size: int, deadline: float | None) -> None:
        while len(self._unread) < size:
            try:
                left = None if deadline is None else max(deadline - time.monotonic(), 1e-3)
                self._socket.settimeout(left)
                piece = self._socket.recv(1 << 20)
            except socket.timeout:
                raise TimeoutError("nothing came from the daemon in time") from None
            except OSError as cause:
                raise Error("CONNECTION", f"the connection is lost: {cause}") from cause
            if not piece:
                raise Error("CONNECTION", "the daemon closed the connection")
            self._unread += piece
