"""What a release answered, kept as JSON, and how today's answers are compared with it."""

import json

# The releases whose simulation today's build repeats bit for bit. Empty this set on raising
# SIMULATION_VERSION: checksums and frames are then not compared, but what was stored still is.
SAME_SIMULATION = {"0.1.0"}


def save(file, records):
    """A line for each record, so that the file can be searched and its changes read."""
    file.write_text("[\n" + ",\n".join(map(json.dumps, records)) + "\n]\n")


def load(file):
    return json.loads(file.read_text())


def differences(was, now, path=""):
    """A sentence for each released value that is gone or has changed. Objects may gain keys."""
    if isinstance(was, dict) and isinstance(now, dict):
        for key in was:
            if key in now:
                yield from differences(was[key], now[key], f"{path}.{key}")
            else:
                yield f"{path}.{key} is gone"
    elif isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        for index, pair in enumerate(zip(was, now)):
            yield from differences(*pair, f"{path}[{index}]")
    elif was != now:
        yield f"{path or '.'} was {json.dumps(was):.200} and is {json.dumps(now):.200}"
