"""What the daemon serves over HTTP: routes, and Prometheus metrics with their labels."""

import contextlib
import http.client

import websocket
from prometheus_client.parser import text_string_to_metric_families

from checkout import PATIENCE

# The files that the viewer's page loads are its own affair.
ROUTES = "/", "/index.html", "/healthz", "/metrics"


def get(host, route):
    with contextlib.closing(http.client.HTTPConnection(host, timeout=PATIENCE)) as connection:
        connection.request("GET", route)
        response = connection.getresponse()
        return response, response.read().decode()


def read(checkout):
    with checkout.daemon() as daemon:
        host = daemon.http.removeprefix("http://").rstrip("/")
        for route in ROUTES:
            response, _ = get(host, route)
            yield f"route GET {route}", f"{response.status} {response.headers.get_content_type()}"
        with contextlib.closing(websocket.create_connection(f"ws://{host}/", PATIENCE)):
            yield "route WebSocket /", ""

        daemon.text("create plaza pair.json --lockstep")
        daemon.text("step plaza")
        for family in text_string_to_metric_families(get(host, "/metrics")[1]):
            for sample in family.samples:
                yield f"metric {sample.name}", family.type
                for label in sample.labels:
                    yield f"label {label} of metric {sample.name}", ""
