"""Prints the exports of the importable `throng` package, as JSON pairs of name and description."""

import dataclasses
import dis
import inspect
import json

import throng

PROTOCOL_METHODS = "__enter__", "__exit__", "__iter__", "__next__"


def read_function(name, function):
    """An entry for each parameter, so that a new optional one is an addition."""
    parameters = inspect.signature(function).parameters.values()
    required = [each.name for each in parameters if each.default is each.empty
                and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    yield f"function {name}", f"requires ({', '.join(required)})"
    for place, each in enumerate(parameters):
        text = each.kind.description
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            text += f", number {place + 1}"
        if each.default is not each.empty:
            text += f", default {each.default!r}"
        yield f"parameter {each.name} of {name}", text


def attributes(kind):
    """A dataclass's fields, or what the constructor assigns."""
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return [step.argval for step in dis.get_instructions(kind.__init__)
            if step.opname == "STORE_ATTR"]


def read_class(name, kind):
    yield f"class {name}", "an Exception" if issubclass(kind, Exception) else ""
    properties = inspect.getmembers(kind, lambda member: isinstance(member, property))
    for attribute in [*attributes(kind), *dict(properties)]:
        if not attribute.startswith("_"):
            yield f"attribute {name}.{attribute}", ""
    for method, function in inspect.getmembers(kind, inspect.isfunction):
        if method in PROTOCOL_METHODS:
            yield f"function {name}.{method}", ""
        elif not method.startswith("_"):
            yield from read_function(f"{name}.{method}", function)


def read_package():
    for name in throng.__all__:
        export = getattr(throng, name)
        yield from (read_class if inspect.isclass(export) else read_function)(name, export)


print(json.dumps(list(read_package())))
