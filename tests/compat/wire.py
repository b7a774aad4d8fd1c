"""A protocol client made from a descriptor set, so that it can be a release's client."""

import socket
import struct

from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory

from checkout import PATIENCE

PREFIX = struct.Struct("<I")


def message_class(descriptors, name):
    pool = descriptor_pool.DescriptorPool()
    for file in descriptor_pb2.FileDescriptorSet.FromString(descriptors).file:
        pool.Add(file)
    descriptor = pool.FindMessageTypeByName(f"throng.v1.{name}")
    return message_factory.MessageFactory(pool).GetPrototype(descriptor)


class Client:
    """Requests and replies are dicts, in protobuf's JSON form with the .proto files' names."""

    def __init__(self, descriptors, address, token=""):
        self.request_class = message_class(descriptors, "Request")
        self.message_class = message_class(descriptors, "ServerMessage")
        host, _, port = address.rpartition(":")
        self.socket = socket.create_connection((host, int(port)), PATIENCE)
        self.stream = self.socket.makefile("rb")
        self.frames = []  # of all subscriptions, as they came
        self.welcome = self.call(hello={"protocol": 1, "token": token})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stream.close()
        self.socket.close()

    def receive(self):
        (size,) = PREFIX.unpack(self.stream.read(PREFIX.size))
        message = self.message_class.FromString(self.stream.read(size))
        return json_format.MessageToDict(message, preserving_proto_field_name=True)

    def attempt(self, request):
        """The reply without its id, such as {"world": {...}} or {"error": {...}}."""
        data = json_format.ParseDict(request, self.request_class(id=1)).SerializeToString()
        self.socket.sendall(PREFIX.pack(len(data)) + data)
        while "reply" not in (message := self.receive()):
            if "frame" in message:
                self.frames.append(message["frame"])
        message["reply"].pop("id", None)
        return message["reply"]

    def call(self, **request):
        """The body of the reply to a request that must succeed."""
        ((kind, body),) = self.attempt(request).items()
        assert kind != "error", f"{request} was refused: {body['message']}"
        return body
