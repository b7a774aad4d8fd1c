"""The keys and types of the JSON that each command prints, and the keys of a JSON scenario."""

import json

import flags
from checkout import INPUTS, attempt

# One session with a daemon, so the order matters. Each line also gets --json. Between them they
# must reach every key, such as the `failure` of a job. A line is part of its keys' names: add
# lines, and leave these as they are.
SESSION = """
    scenarios
    run pair.json
    run pair.json --per-agent --set hybrid.sight=5 --csv pair.csv --rec pair.rec
    run town-20 --detail proxy --view=-5,-5,5,5 --frames 40
    bench --only crossing-1 --steering hybrid --set steer.schedule=static,adaptive
    score pair.rec
    score pair.csv --scenario pair.json --per-agent
    score --run 1
    path pair.json
    path pair.json --from=-4,3 --to 4,3
    path arena.map.scen
    inspect pair.json --frame 20
    inspect pair.json --frame 20 --steering fields
    calibrate open-20
    create plaza pair.json --lockstep --detail full
    token create ada --role player --world plaza --sight 30 --spawn 2
    token list
    assign plaza ada --agents 0
    order plaza --agents 0 --to 3,3
    step plaza --frames 5
    create square pair.json --paused
    resume square
    pause square
    fork 1 branch --frame 10 --lockstep
    play 1 again --paused
    seek again --frame 5
    worlds
    status
    close plaza
    token revoke ada
    submit pair.json --seeds 1-2 --set hybrid.sight=4,5
    wait 1
    results 1
    jobs 1
    submit doomed.json
    wait 2
    jobs 2
    submit endless.json --frames 1000000000 --results-only
    cancel 3
    jobs
    import pair.csv --scenario pair.json
    runs
    show 2
    compare 1 2
    replay 1
    query 'SELECT run, scenario, score FROM results WHERE run = 1'
    plot 1 density.png --kind density
    plot 1 flow.png --line 0,-5,0,5
    plot 1 speed.png --kind speed
    backup copy.db
    delete 3
    delete --sweep 1
"""

TRAINING = """
    all --drills 1 --rounds 0 --trees 1 --threads 1
    evaluate --threads 1
    trial crossing-1 --frames 40 --threads 1
"""

# Objects whose keys are texts for people.
FREE_FORM = {".notes"}

TYPES = {dict: "object", list: "array", str: "string", bool: "boolean", int: "number",
         float: "number"}


def paths(value, path=""):
    """Each key, as jq would reach it, with its type. Null has none, so it matches any."""
    yield path or ".", TYPES.get(type(value), "")
    if isinstance(value, list):
        for item in value:
            yield from paths(item, f"{path}[]")
    elif isinstance(value, dict) and path not in FREE_FORM:
        for key, item in value.items():
            yield from paths(item, f"{path}.{key}")


def lines(text):
    return [line.strip() for line in text.strip().splitlines()]


def read_output(title, done):
    """The exit status is no guide: `wait` prints its results and fails if a job did."""
    assert done.stdout, f"{title} --json printed nothing: {done.stderr}"
    for path, kind in sorted(set(paths(json.loads(done.stdout)))):  # a type comes after none
        yield f"key {path} of `{title}`", kind


def commands_left_out(checkout):
    """Those that take --json and are in neither session."""
    return [
        f"{name} {command}"
        for name, session in (("throng", SESSION), ("throng-train", TRAINING))
        for command in flags.commands(checkout.bin / name)
        if any(flag == "--json" for _, flag, _ in flags.listed_flags(checkout.bin / name, command))
        and command not in (line.split()[0] for line in lines(session))
    ]


def read_commands(checkout):
    with checkout.daemon() as daemon:
        for line in lines(SESSION):
            yield from read_output(f"throng {line}", daemon.attempt(f"{line} --json"))
    for line in lines(TRAINING):
        done = attempt(checkout.bin / "throng-train", *line.split(), "--json", cwd=daemon.folder)
        yield from read_output(f"throng-train {line}", done)


def read_scenarios(checkout):
    """The built-in names, and what the files in inputs/ hold once they are loaded."""
    with checkout.daemon() as daemon:
        for builtin in daemon.json("scenarios"):
            yield f"built-in {builtin['name']}", builtin["category"]
        for file in sorted(INPUTS.glob("every-*")):
            done = daemon.attempt(f"run {file.name} --frames 1 --metrics --json")
            # The XML reader only warns of an element that it does not know.
            assert done.returncode == 0 and not done.stderr, f"{file.name}: {done.stderr}"
            yield f"file {file.name}", f"{json.loads(done.stdout)['agents']} agents"
            if file.suffix == ".json":
                for path, _ in paths(json.loads(file.read_text())):
                    yield f"key {path} of {file.name}", ""
