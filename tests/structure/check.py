#!/usr/bin/python3
"""Checks the shape of the source: no files call each other in a circle, and no type name has two
definitions. A C file and its header count as one. It reads the text, and needs no build."""
import posixpath
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

C_NOISE = re.compile(r'/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"|\'(?:\\.|[^\'\\\n])*\'', re.S)
C_FUNCTION = re.compile(r"^(?!static|typedef)[A-Za-z_][^;{}=#]*?(\w+)\)?\([^;{}]*\)\n\{", re.M)
C_INLINE = re.compile(r"^static inline [^(]*?(\w+)\(", re.M)
C_BODY = re.compile(r"^\{$.*?^\}$|^\S[^\n]* = \{.*?\};$", re.M | re.S)  # of a function or table
C_GLOBAL = re.compile(r"^(?!static|typedef|extern)[A-Za-z_][\w *]* \*?(\w+)(?:\[\w*\])* =", re.M)
C_NAME = re.compile(r"(?<![.\w])(?<!->)\w+")
C_TAG = re.compile(r"\b(?:struct|union|enum) +(?:__attribute__\(\(\w+\)\) +)?(\w+) *\{")
C_ALIAS = re.compile(r"\btypedef (?!struct|union|enum)(?:[A-Z_]+\(.*?\)|[\w *]+?) (?:\(\*|\*)?"
                     r"(\w+)\)?(?:;|\(|\[| __attribute__)")
TS_TYPE = re.compile(r"^(?:export )?(?:abstract )?(?:class|interface|type|enum) (\w+)", re.M)
PYTHON_TYPE = re.compile(r"^class (\w+)", re.M)


def read_sources(root):
    """The text of each file of the product, by path."""
    listed = subprocess.run(
        ["git", "ls-files", "--cached", "--others", "--exclude-standard"],
        cwd=root, check=True, capture_output=True, text=True).stdout.split("\n")
    return {path: (root / path).read_text() for path in listed
            if re.search(r"\.(c|h|inl|ts|py)$", path) and not re.search(r"(^|/)tests?/", path)
            and (root / path).exists()}


def unit_of(path):
    return re.sub(r"\.[ch]$", "", path)


def is_c(path):
    return path.endswith((".c", ".h", ".inl"))


def program_of(path):
    """Clients and the server are never linked together, and both use proto."""
    top = path.split("/")[0]
    return {"clients": {"client"}, "proto": {"client", "server"}}.get(top, {"server"})


def c_uses(sources):
    code = {path: re.sub(r"\bKERNEL\((\w+)\)", r"\1", C_NOISE.sub("", text))
            for path, text in sources.items() if is_c(path)}
    definers = defaultdict(list)
    for path, text in code.items():
        inline = C_INLINE.findall(text) if path.endswith(".h") else []
        for name in C_FUNCTION.findall(text) + C_GLOBAL.findall(text) + inline:
            definers[name].append(path)
    for path, text in code.items():
        own = set(re.findall(r"^static [^(=;]*?(\w+)[(\[ ][^\n]*$", text, re.M)) | {"main"}
        body = "".join(C_BODY.findall(text))
        for name in set(C_NAME.findall(body)) - own:
            for other in definers.get(name, []):
                if program_of(other) & program_of(path) and path not in definers[name]:
                    yield path, other, name


def script_uses(sources):
    for path, text in sources.items():
        folder = posixpath.dirname(path)
        if path.endswith(".ts"):
            for name in re.findall(r"""from ["'](\.[^"']*?)(?:\.[jt]s)?["']""", text):
                yield path, posixpath.normpath(f"{folder}/{name}.ts"), "import"
        elif path.endswith(".py"):
            for name in re.findall(r"^\s*from \.(\w+) import", text, re.M):
                yield path, f"{folder}/{name}.py", "import"


def find_circles(sources):
    """Each set of files that reach one another, as the uses that join them."""
    uses = defaultdict(dict)
    for user, used, reason in sorted([*c_uses(sources), *script_uses(sources)]):
        if unit_of(user) != unit_of(used):
            uses[unit_of(user)][unit_of(used)] = reason
    reach = {}
    for start in uses:
        reach[start], frontier = set(), [start]
        while frontier:
            new = uses.get(frontier.pop(), {}).keys() - reach[start]
            reach[start] |= new
            frontier += new
    circles = {frozenset(other for other in reach[unit] if unit in reach.get(other, ()))
               for unit in reach if unit in reach[unit]}
    return sorted("circle:" + "".join(f"\n  {user} -> {used} ({uses[user][used]})"
                                      for user in sorted(circle)
                                      for used in sorted(circle & uses[user].keys()))
                  for circle in circles)


def find_doubled_types(sources):
    """Each language has its own names."""
    places = defaultdict(list)
    for path, text in sources.items():
        if is_c(path):
            text = C_NOISE.sub("", text)
            language, names = "C", C_TAG.findall(text) + C_ALIAS.findall(text)
        elif path.endswith(".ts"):
            language, names = "TypeScript", TS_TYPE.findall(text)
        else:
            language, names = "Python", PYTHON_TYPE.findall(text)
        for name in names:
            places[language, name].append(path)
    return [f"{name} is defined in {' and '.join(paths)}"
            for (_, name), paths in sorted(places.items()) if len(paths) > 1]


def main():
    sources = read_sources(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT)
    faults = find_circles(sources) + find_doubled_types(sources)
    print("\n".join(faults) or f"{len(sources)} files: no circles, and no type defined twice")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
