"""HTTP and WebSocket, through clients that share no code with the daemon."""

import http.client
import socket

import pytest
import websocket
from prometheus_client.parser import text_string_to_metric_families

from harness import Daemon
from protocol import Client, Refused, box, dial, pb


@pytest.fixture
def site(tmp_path):
    flags = "--http", "127.0.0.1:0", "--origin", "http://localhost:5173"
    with Daemon(tmp_path / "hosted.db", flags=flags) as daemon:
        yield daemon.addresses[-1]


def fetch(site, path, method="GET", authority=None, **headers):
    connection = http.client.HTTPConnection(site.split("//")[1])
    with dial(site, authority) as connection.sock:
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read().decode()


def samples(text):
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }


def test_a_websocket_gets_the_very_frames_that_tcp_does(tmp_path):
    with Daemon(tmp_path / "hosted.db", flags=["--http", "127.0.0.1:0"]) as daemon:
        with Client(daemon.address) as plain, Client(daemon.addresses[-1]) as web:
            definition = {"scenario": {"builtin": "open-4000"}, "mode": "MODE_LOCKSTEP"}
            web.call(create_world={"world": "w", "def": definition})
            for client in plain, web:
                client.call(subscribe={"world": "w", "exact": True})  # several fragments each
            web.step("w", 3)
            plain.call(get_world={"world": "w"})
            assert len(web.frames) == 4 and len(web.frames[3].positions) == 4000
            assert web.frames == plain.frames


def test_a_request_may_be_large_and_come_in_fragments(site):
    with Client(site) as client:
        client.create("w")
        agents = [{"position": {"x": i % 100 * 2, "y": i // 100 * 2}} for i in range(20000)]
        request = pb.Request(id=9, apply={"world": "w", "command": {"spawn": {"agents": agents}}})
        data = request.SerializeToString()
        client.websocket.send_frame(websocket.ABNF.create_frame(data[:7], 2, fin=0))
        client.websocket.send_frame(websocket.ABNF.create_frame(data[7:], 0, fin=1))
        assert client.receive().reply.HasField("applied")
        assert client.call(get_world={"world": "w"}).agents == 20000


def test_a_text_message_gets_an_error_and_then_the_end(site):
    with Client(site) as client:
        client.websocket.send("{}")
        assert "binary" in client.receive().reply.error.message
        assert client.receive() is None


def test_a_websocket_that_drops_takes_its_transient_world_along(site):
    with Client(site) as observer:
        with Client(site) as client:
            client.call(create_world={"world": "w", "transient": True})
            observer.call(subscribe={"world": "w", "view": box(0, 0, 1, 1)})
            client.socket.shutdown(socket.SHUT_RDWR)
        while not observer.receive().HasField("world_ended"):
            pass
        with pytest.raises(Refused, match="NOT_FOUND"):
            observer.call(get_world={"world": "w"})


def test_a_daemon_that_stops_tells_its_websockets_first(tmp_path):
    with Daemon(tmp_path / "hosted.db", flags=["--http", "127.0.0.1:0"]) as daemon:
        with Client(daemon.addresses[-1]) as client, dial(daemon.addresses[-1]):
            client.create("w")
            daemon.stop()
            assert client.receive().HasField("world_ended")
            assert client.receive() is None


@pytest.mark.parametrize("headers", [
    {"origin": "http://elsewhere.test"},
    {"origin": "null"},
    {"origin": "http://127.0.0.1:1"},
    {"origin": "http://localhost:5173.elsewhere.test"},
    {"host": "rebound.test", "origin": "http://rebound.test"},
    {"host": "localhost.rebound.test", "suppress_origin": True},
])
def test_a_page_of_another_site_cannot_connect(site, headers):
    with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
        Client(site, **headers)


@pytest.mark.parametrize("headers", [
    {"origin": "http://localhost:5173"},
    {"host": "LOCALHOST:80", "origin": "http://localhost:80"},
    {"host": "[::1]:80", "suppress_origin": True},
    {"subprotocols": ["throng.v1"]},
])
def test_its_own_pages_listed_ones_and_programs_can_connect(site, headers):
    with Client(site, **headers) as client:
        assert client.welcome.protocol == 1


def test_pages_are_answered_by_path_method_and_host(site):
    assert fetch(site, "/healthz") == (200, "ok\n")
    assert fetch(site, "/healthz", "HEAD") == (200, "")
    assert fetch(site, "/nothing")[0] == 404
    assert fetch(site, "/healthz", "POST")[0] == 405
    status, text = fetch(site, "/metrics", Host="rebound.test")
    assert status == 403 and "--host" in text


def test_metrics_count_steps_agents_and_bytes_whatever_a_world_is_named(site):
    name = 'a "b" \\ c'
    with Client(site) as client:
        definition = {"scenario": {"builtin": "open-100"}, "mode": "MODE_LOCKSTEP"}
        client.call(create_world={"world": name, "def": definition})
        client.call(subscribe={"world": name})
        client.step(name, 5)
        metrics = samples(fetch(site, "/metrics")[1])
    assert metrics["throng_steered_agents", name] == 100
    assert metrics["throng_proxy_agents", name] == 0
    assert metrics["throng_step_seconds_count", name] == 5
    assert metrics["throng_frames_sent_total", name] == 6
    assert metrics["throng_frames_dropped_total", name] == 0
    assert metrics["throng_connections", ] == 1
    assert metrics["throng_requests_total", ] == 4
    assert metrics["throng_sent_bytes_total", ] > 600
