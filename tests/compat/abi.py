"""libthrong's ABI and the rest of throng.h, from libabigail's reading of their debug info.

abidiff cannot be told that only some structs may grow, and only at the end. So abidw's XML is
turned into lines like the other parts', which also leaves the machine's paths out."""

import re
from xml.etree import ElementTree

from checkout import run

# A struct may grow if it starts with its `size`, or if it is one of these, which programs reach
# only through a pointer that the library returns. Any other is in arrays or in a caller's memory.
RETURNED = {"ThrongWorld", "ThrongResults", "ThrongApplied", "ThrongAgents", "ThrongFrame",
            "ThrongMessage"}

# Compiles the header so that its inline functions are exported, and so appear to abidw.
HEADER_SOURCE = """
#include <stdint.h>
#include <string.h>
#define static
#define inline
#include <throng.h>
"""


class Corpus:
    """What abidw finds in a shared library."""

    def __init__(self, library, *flags):
        self.xml = ElementTree.fromstring(run("abidw", *flags, library))
        self.types = {node.get("id"): node for node in self.xml.iter() if node.get("id")}

    def type_of(self, node):
        kind = self.types[node.get("type-id")]
        if kind.tag == "pointer-type-def":
            return f"{self.type_of(kind)} *"
        if kind.tag == "qualified-type-def":
            return self.type_of(kind) + (" const" if kind.get("const") else "")
        if kind.tag == "array-type-def":
            return self.type_of(kind) + "".join(f"[{bound.get('length')}]" for bound in kind)
        return self.signature(kind) if kind.tag == "function-type" else kind.get("name")

    def signature(self, function):
        parameters = ", ".join(map(self.type_of, function.findall("parameter")))
        return f"{self.type_of(function.find('return'))} ({parameters})"

    def functions(self):
        """Those that are exported."""
        return {node.get("name"): self.signature(node) for node in self.xml.iter("function-decl")
                if node.get("elf-symbol-id")}

    def public(self, tag):
        return [node for node in self.xml.iter(tag) if node.get("name").startswith("Throng")]


def library_with_debug_info(checkout):
    library = checkout.lib / "libthrong.so"
    if ".debug_info" in run("readelf", "--sections", library):
        return library
    build = checkout.root / "build-abi"
    run("cmake", "-G", "Ninja", "-S", checkout.root, "-B", build, "-DCMAKE_BUILD_TYPE=Debug",
        "-DTHRONG_SERVER=OFF")
    run("cmake", "--build", build, "--target", "throng_shared")
    return build / "lib/libthrong.so"


def read_library(library):
    corpus = Corpus(library)
    yield "soname", corpus.xml.get("soname")
    for name, signature in corpus.functions().items():
        yield f"function {name}", signature


def read_struct(corpus, struct):
    name, members = struct.get("name"), struct.findall("data-member")
    for member in members:
        offset = int(member.get("layout-offset-in-bits")) // 8
        yield f"member {name}.{member[0].get('name')}", f"{corpus.type_of(member[0])} at {offset}"
    if members and name not in RETURNED and members[0][0].get("name") != "size":
        yield f"size of {name}", str(int(struct.get("size-in-bits")) // 8)


def read_header(checkout):
    compiled = checkout.new_folder() / "header.so"
    run("cc", "-shared", "-fPIC", "-g", "-fno-eliminate-unused-debug-types", "-o", compiled,
        f"-I{checkout.header.parent}", "-xc", "-", stdin=HEADER_SOURCE)
    corpus = Corpus(compiled, "--load-all-types")
    for name, signature in corpus.functions().items():
        yield f"inline function {name}", signature
    for struct in corpus.public("class-decl"):
        yield from read_struct(corpus, struct)
    for enum in corpus.public("enum-decl"):
        for value in enum.findall("enumerator"):
            yield f"enum value {enum.get('name')}.{value.get('name')}", value.get("value")
    macros = run("cc", "-E", "-dM", checkout.header)
    for name, value in re.findall(r"^#define (THRONG_\S+) ?(.*)", macros, re.M):
        yield f"macro {name}", value


def read(checkout):
    yield from read_library(library_with_debug_info(checkout))
    yield from read_header(checkout)
