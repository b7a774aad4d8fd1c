"""The commands and flags of throng, throngd and throng-train, and throngd's configuration.

A flag counts if the help lists it and the program then accepts it."""

import re

from checkout import attempt, run

FLAG = re.compile(r"^ {2,6}(?:(-[^-]), )?(--[a-z][a-z-]*)(?:[ =]([A-Z][^ \n]*|[a-z]+\|\S+))?", re.M)

# A value to try, by the help's name for it. Any other is "1".
SAMPLES = {"X,Y": "1,1", "X0,Y0,X1,Y1": "0,0,1,1", "NAME=VALUE": "worlds=1", "NAME=A,B": "a=1,2",
           "FILE": "/dev/null", "LEVEL": "info", "FORMAT": "json"}

# Values that the help gives only in prose.
DAEMON_CHOICES = {"--log": "debug|info|warning|error", "--log-format": "text|json"}


def commands(program):
    return re.findall(r"^  ([a-z][a-z-]*) ", run(program, "--help"), re.M)


def accepts(*command):
    """Flags are read in order, so a last --help succeeds only if those before it were read."""
    return attempt(*command, "--help").returncode == 0


def listed_flags(*command):
    """Each flag's short name, long name and name for its value."""
    return FLAG.findall(run(*command, "--help"))


def read_flags(program, *words):
    title = " ".join([program.name, *words])
    for short, name, value in listed_flags(program, *words):
        choices = value.split("|") if "|" in value else []
        sample = choices[:1] or ([SAMPLES.get(value, "1")] if value else [])
        for spelling in filter(None, (short, name)):
            if accepts(program, *words, spelling, *sample):
                yield f"flag {title} {spelling}", "takes a value" if value else "takes no value"
        for choice in choices:
            if accepts(program, *words, name, choice):
                yield f"choice {title} {name} {choice}", ""


def read_commands(program):
    for command in commands(program):
        yield f"command {program.name} {command}", ""
        yield from read_flags(program, command)
    for word in "help", "-h", "--help", "--version":
        if attempt(program, word).returncode == 0:
            yield f"command {program.name} {word}", ""


def read_configuration(checkout):
    """With --version, throngd reads its flags and its file, and then serves nothing."""
    daemon, file = checkout.bin / "throngd", checkout.new_folder() / "throngd.conf"
    for _, flag, value in listed_flags(daemon):
        file.write_text(f"{flag[2:]} = {SAMPLES.get(value, '1') if value else 'no'}\n")
        if "no setting" not in attempt(daemon, "--config", file, "--version").stderr:
            yield f"configuration {flag[2:]}", ""
    for flag, choices in DAEMON_CHOICES.items():
        for choice in choices.split("|"):
            if attempt(daemon, flag, choice, "--version").returncode == 0:
                yield f"choice throngd {flag} {choice}", ""


def read(checkout):
    yield from read_commands(checkout.bin / "throng")
    yield from read_commands(checkout.bin / "throng-train")
    yield from read_flags(checkout.bin / "throngd")
    yield from read_configuration(checkout)
