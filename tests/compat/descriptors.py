"""The protocol's messages and enums, from protoc's descriptors."""

from google.protobuf.descriptor_pb2 import FieldDescriptorProto, FileDescriptorSet

from checkout import run


def compile_protocol(checkout):
    """A serialized FileDescriptorSet."""
    proto, output = checkout.root / "proto", checkout.new_folder() / "descriptors"
    schemas = sorted(schema.relative_to(proto) for schema in proto.glob("throng/**/*.proto"))
    run("protoc", "-I.", "--include_imports", f"--descriptor_set_out={output}", *schemas, cwd=proto)
    return output.read_bytes()


def describe_field(message, field):
    label = FieldDescriptorProto.Label.Name(field.label).removeprefix("LABEL_").lower()
    scalar = FieldDescriptorProto.Type.Name(field.type).removeprefix("TYPE_").lower()
    text = f"number {field.number}, {label} {field.type_name.lstrip('.') or scalar}"
    if field.HasField("oneof_index"):
        text += f", in oneof {message.oneof_decl[field.oneof_index].name}"
    return text


def read_scope(scope, messages, enums):
    for enum in enums:
        for value in enum.value:
            yield f"enum value {scope}.{enum.name}.{value.name}", str(value.number)
    for message in messages:
        name = f"{scope}.{message.name}"
        yield f"message {name}", ""
        for field in message.field:
            yield f"field {name}.{field.name}", describe_field(message, field)
        yield from read_scope(name, message.nested_type, message.enum_type)


def read(checkout):
    for file in FileDescriptorSet.FromString(compile_protocol(checkout)).file:
        yield from read_scope(file.package, file.message_type, file.enum_type)
