"""Writes small SteerBench test cases."""

import math


def tag(name, *content):
    return f"<{name}>{''.join(map(str, content))}</{name}>"


def point(name, x, y):
    return tag(name, tag("x", x), tag("y", 0), tag("z", y))


def box(name, x0, y0, x1, y1):
    sides = {"xmin": x0, "xmax": x1, "ymin": 0, "ymax": 1, "zmin": y0, "zmax": y1}
    return tag(name, *(tag(*side) for side in sides.items()))


def wall(x0, y0, x1, y1):
    return box("obstacle", x0, y0, x1, y1)


def agent(start, *goals, radius=0.5, kind="agent"):
    conditions = tag("radius", radius), point("position", *start), point("direction", 1, 0)
    pace = tag("desiredSpeed", 1.3), tag("timeDuration", 1000)
    seeks = (tag("seekStaticTarget", point("targetLocation", *goal), *pace) for goal in goals)
    return tag(
        kind, tag("initialConditions", *conditions, tag("speed", 0)), tag("goalSequence", *seeks)
    )


def case(*parts, name="case"):
    header = tag("header", tag("version", "1.0"), tag("name", name),
                 box("worldBounds", -50, -50, 50, 50))
    return tag("SteerBenchTestCase", "\n", "\n".join((header, *parts)), "\n") + "\n"


def ring(count, radius):
    """Agents on a circle, each bound for the far side."""
    turns = (math.tau * i / count for i in range(count))
    spots = ((round(radius * math.cos(a), 3), round(radius * math.sin(a), 3)) for a in turns)
    return [agent((x, y), (-x, -y)) for x, y in spots]


def blocks(rows, columns):
    """Two blocks of agents that swap places."""
    spots = [(4 + 1.6 * c, 1.6 * (r - rows / 2) + 0.1 * c)
             for r in range(rows) for c in range(columns)]
    return [agent((side * x, y), (-side * x, y)) for side in (-1, 1) for x, y in spots]


# Two agents pass each other and a box.
PAIR = case(wall(-1, -1, 1, 0.5), agent((-6, 0), (6, 0)), agent((6, 1), (-6, 1)), name="pair")

ENDLESS = case(agent((0, 0), (3, 0), kind="agentEmitter"), name="endless")

# The goal lies in a closed room.
WALLED_OFF = case(
    wall(4, -3, 5, 3), wall(9, -3, 10, 3), wall(4, -3, 10, -2), wall(4, 2, 10, 3),
    agent((-3, 0), (6, 0)),
)
