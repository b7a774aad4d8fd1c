"""Tuning settings and the daemon's limits, each with the ends of its range or with its choices.

No program lists them in full. A release's are found from its refusals and its manual, when it is
pinned; after that, today's build is only asked whether it accepts each of them."""

import re

import descriptors
import wire
from checkout import attempt

GROUPS = "steer", "locomotion", "proxy", "hybrid", "fields", "learned"


def values_in(refusal):
    """The values that a message about a bad one offers."""
    if match := re.search(r"number from (\S+) to ([^\s,]+)", refusal):
        return match.groups()
    match = re.search(r"is not one of (.*)", refusal)
    return match[1].split(", ") if match else []


def setting_refusal(client, name, value):
    world = {"mode": "MODE_LOCKSTEP", "settings": [{"name": name, "value": value}]}
    reply = client.attempt({"create_world": {"world": "trial", "no_archive": True, "def": world}})
    if "error" in reply:
        return reply["error"]["message"]
    client.call(close_world={"world": "trial"})
    return ""


def find_settings(daemon, client):
    names = set(daemon.json("calibrate open-20")["settings"])  # the refusal cuts proxy's list short
    for group in GROUPS:
        listed = setting_refusal(client, f"{group}.?", "0").partition("there are ")[2]
        names.update(f"{group}.{name}" for name in listed.split(", "))
    return [f"setting {name}={value}"
            for name in names for value in values_in(setting_refusal(client, name, "?"))]


def read_settings(checkout, released=None):
    with checkout.daemon() as daemon, \
            wire.Client(descriptors.compile_protocol(checkout), daemon.address) as client:
        for entry in released or find_settings(daemon, client):
            if not setting_refusal(client, *entry.removeprefix("setting ").split("=")):
                yield entry, ""


def limit_refusal(checkout, limit):
    """Tries it both as a flag and in the configuration file."""
    file = checkout.scratch / "limit.conf"
    file.write_text(f"limit.{limit}\n")
    done = attempt(checkout.bin / "throngd", "--config", file, "--limit", limit, "--version")
    return done.returncode and done.stderr


def find_limits(checkout):
    manual = "".join(page.read_text() for page in checkout.root.glob("docs/*.md"))
    words = set(re.findall(r"`(?:--limit |limit\.)?([a-z_]+)[`=]", manual))
    return [f"limit {word}={value}"
            for word in words for value in values_in(limit_refusal(checkout, f"{word}=?"))]


def read_limits(checkout, released=None):
    for entry in released or find_limits(checkout):
        if not limit_refusal(checkout, entry.removeprefix("limit ")):
            yield entry, ""
