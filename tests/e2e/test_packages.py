"""What users install, tried from an empty folder outside the checkout."""

import gzip
import subprocess
import sys
import urllib.request

import pytest

from guides import blocks
from harness import BIN, ENVIRONMENT, PATIENCE, ROOT

BUILD = BIN.parent
HEADER = (ROOT / "clients/c/include/throng.h").read_text()

pytestmark = pytest.mark.skipif(BUILD.name != "build", reason="only the release build is packaged")


def run(*command, cwd=None, **variables):
    result = subprocess.run([str(word) for word in command], cwd=cwd, text=True,
                            env=ENVIRONMENT | {k: str(v) for k, v in variables.items()},
                            capture_output=True, timeout=5 * PATIENCE)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def unpacked(followed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    (package,) = followed("docs/installing.md").glob("build/package/throng_*.deb")
    assert "libuv1" in run("dpkg-deb", "--field", package, "Depends")
    run("dpkg-deb", "--extract", package, folder / "root")
    return folder / "root"


def test_the_package_runs_a_scenario_and_serves_the_viewer_by_its_own_config(unpacked, tmp_path):
    assert '"arrived": 2' in run(unpacked / "usr/bin/throng", "run", "crossing-1", "--json",
                                 cwd=tmp_path).replace('":2', '": 2')

    flags = ["--config", unpacked / "etc/throng/throngd.conf", "--db", tmp_path / "hosted.db",
             "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"]
    with subprocess.Popen([unpacked / "usr/bin/throngd", *flags], stdout=subprocess.PIPE,
                          text=True, cwd=tmp_path, env=ENVIRONMENT) as daemon:
        try:
            daemon.stdout.readline()
            address = daemon.stdout.readline().split()[-1]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(address, timeout=PATIENCE) as page:
                assert b"<canvas" in page.read()
        finally:
            daemon.terminate()


def test_manual_pages_and_completion_know_the_commands(unpacked):
    page = gzip.decompress((unpacked / "usr/share/man/man1/throng.1.gz").read_bytes()).decode()
    assert ".SH REPLAY" in page and r"\-\-steering" in page

    def complete(*words):
        script = (f'source "$0"; COMP_WORDS=("$@"); COMP_CWORD={len(words)}; '
                  '_throng "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"')
        return run("bash", "-c", script, unpacked / "usr/share/bash-completion/completions/throng",
                   unpacked / "usr/bin/throng", *words).split()

    assert complete("repl") == ["replay"]
    assert complete("run", "--stee") == ["--steering"]
    assert "crossing-1" in complete("run", "cross")


@pytest.fixture(scope="module")
def namesakes(tmp_path_factory):
    """A game's source that has taken every name which the library uses within itself."""
    parts = BUILD / "clients/c/libthrong_client.a", BUILD / "proto/libthrong_proto.a"
    names = {name for name in defined_by(*parts) if not is_public(name)}
    assert {"socket_connect", "decoder_create"} <= names
    source = tmp_path_factory.mktemp("namesakes") / "namesakes.c"
    source.write_text("".join(f"char {name};\n" for name in names))
    return source


def defined_by(*arguments):
    return run("nm", "--extern-only", "--defined-only", "-j", *arguments).split()


def is_public(name):
    return name.startswith("throng_") and f"{name}(" in HEADER


def check_cmake_project(folder, finds_throng, namesakes, daemon, *options):
    (folder / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.25)
        project(game C)
        {finds_throng}
        foreach(kind throng static)
          add_executable(game_${{kind}} {ROOT}/clients/c/example.c {namesakes})
          target_link_libraries(game_${{kind}} PRIVATE throng::${{kind}})
        endforeach()""")
    run("cmake", "-G", "Ninja", "-B", "out", *options, cwd=folder)
    run("cmake", "--build", "out", cwd=folder)
    for kind in "throng", "static":
        game = folder / f"out/game_{kind}"
        assert ("libthrong.so" in run("readelf", "--dynamic", game)) == (kind != "static")
        assert "arrived" in run(game, daemon.address)


def check_exports(folder):
    (static,), (shared,) = folder.rglob("libthrong.a"), folder.rglob("libthrong.so")
    names = defined_by(static)
    assert "throng_connect" in names and [name for name in names if not is_public(name)] == []
    assert sorted(defined_by("--dynamic", shared)) == sorted(names)


def test_a_cmake_project_finds_the_installed_library(followed, namesakes, tmp_path, daemon):
    prefix = followed("docs/installing.md") / "prefix"
    check_cmake_project(tmp_path, "find_package(throng 0.1 REQUIRED)", namesakes, daemon,
                        f"-DCMAKE_PREFIX_PATH={prefix}")
    check_exports(prefix)


def test_a_cmake_project_fetches_the_library(namesakes, tmp_path, daemon):
    check_cmake_project(tmp_path, f"""
        include(FetchContent)
        FetchContent_Declare(throng SOURCE_DIR {ROOT})
        FetchContent_MakeAvailable(throng)""", namesakes, daemon,
                        "-DCMAKE_INTERPROCEDURAL_OPTIMIZATION=ON")
    check_exports(tmp_path)


def test_pkg_config_finds_the_packaged_library(unpacked, namesakes, tmp_path, daemon):
    (description,) = unpacked.rglob("throng.pc")
    flags = run("pkg-config", "--cflags", "--libs", description).split()
    run("cc", ROOT / "clients/c/example.c", namesakes, *flags, "-o", "game", cwd=tmp_path)
    libraries = description.parent.parent
    assert "arrived" in run(tmp_path / "game", daemon.address, LD_LIBRARY_PATH=libraries)
    check_exports(unpacked)


def install_python_package(source, folder):
    run(sys.executable, "-m", "pip", "install", "--no-build-isolation", "--no-deps", "--no-index",
        "--target", folder / "site", source, cwd=folder)
    return folder / "site"


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree's package and protocol, committed to a repository of their own."""
    folder = tmp_path_factory.mktemp("repository")
    run("cp", "-r", "--parents", "clients/python", "proto/throng", folder, cwd=ROOT)
    run("git", "init", "-q", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-qm", "all",
        cwd=folder)
    return folder


@pytest.fixture(scope="module")
def site(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("python")
    run(sys.executable, "setup.py", "sdist", "--dist-dir", folder,
        cwd=repository / "clients/python")
    return install_python_package(next(folder.glob("*.tar.gz")), folder)


def python(code, site, daemon):
    return run(sys.executable, "-c", code, cwd=site.parent, PYTHONPATH=site,
               THRONG_SERVER=daemon.address)


def test_the_python_package_installs_from_a_git_url(repository, tmp_path, daemon):
    url = f"git+{repository.as_uri()}#subdirectory=clients/python"
    example = next(text for language, text in blocks("docs/python.md") if language == "python")
    assert "frames" in python(example, install_python_package(url, tmp_path), daemon)


def test_the_python_client_sees_what_the_command_writes_and_names_faults(site, daemon, hosted):
    hosted("run", "open-50", "--frames", 200, "--csv", site.parent / "run.csv")
    python("""
import numpy as np, pandas, pytest, throng
rows = pandas.read_csv("run.csv").sort_values(["frame", "id"])
with throng.connect() as client:
    world = client.create("open-50", mode="batch", paused=True, frames=200)
    exact, coarse = world.watch(precision=0), world.watch((-3, -3, 3, 3), interval=7)
    world.resume()
    frames = list(exact)
    assert (np.concatenate([f.ids for f in frames]) == rows.id).all()
    seen = np.concatenate([f.positions for f in frames]).astype("f4")
    assert (seen == rows[["x", "y"]].to_numpy("f4")).all()
    inside = set()
    for frame in coarse:
        inside = inside - set(frame.left) | set(frame.entered)
        assert inside == set(frame.ids)
        whole = frames[frame.number]
        assert np.allclose(frame.positions, whole.positions[np.isin(whole.ids, frame.ids)],
                           atol=0.0051, rtol=0)

    world = client.create(mode="lockstep")
    view, agents = world.watch(), world.spawn([(0, 0), (0, 3)])
    door = world.add_obstacle([(2, -1), (3, -1), (3, 1), (2, 1)])
    world.order(agents, [(6, 0), (6, 3)])
    world.step(200)
    world.remove_obstacle(door)
    kinds = [event.kind for _ in range(201) for event in view.next().events]
    assert kinds.count("ARRIVED") == 2
    with pytest.raises(TimeoutError):
        view.next(timeout=0.01)
    with pytest.raises(throng.Error, match="no agent 7") as refusal:
        world.stop(7)
    assert refusal.value.code == "NOT_FOUND"
    assert client.query("SELECT :text AS t", text="'; --").t[0] == "'; --"
""", site, daemon)
