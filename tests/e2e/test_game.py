"""The playable example, which uses libthrong's game loop."""

import re
import signal
import subprocess

from harness import BIN, ENVIRONMENT, Daemon


def read_until_within(game, metres):
    for line in game.stdout:
        if (left := re.search(r"([\d.]+) m to go", line)) and float(left[1]) < metres:
            return
    raise AssertionError("the game ended")


def test_the_game_walks_its_player_and_carries_on_after_the_daemon_is_killed(tmp_path):
    address = f"unix:{tmp_path}/socket"
    with Daemon(tmp_path / "game.db", address) as daemon, subprocess.Popen(
            [BIN / "throng-game", address], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            text=True, bufsize=1, env=ENVIRONMENT) as game:
        try:
            game.stdin.write("a\n")
            for line in game.stdout:
                if "41." in line:
                    break
            daemon.stop(signal.SIGKILL)
            with Daemon(tmp_path / "game.db", address):
                game.stdin.write("d\n")
                read_until_within(game, 39.9)
                game.communicate("q")
                assert game.returncode == 0
        finally:
            game.kill()
