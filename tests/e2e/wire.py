"""For tests of HTTP itself: a client that can stall, trickle or hang up, and ways to watch it."""

import http.client
import re
import socket

from harness import ROOT, TIMEOUT, Reply, wait_until

# The method, the path and the rest of the line, for each route.
ROUTES = re.findall(r'^ +\{"([A-Z]+)", "(/[^"]*)",(.*)',
                    (ROOT / "server/routes/routes.c").read_text(), re.MULTILINE)

# 16 MB as .npy, which is more than the sockets' buffers hold, and solved in one pair of steps.
BULKY = {
    "equation": {"type": "advection", "velocity": [1, 1]},
    "grid": {"x": [0, 1], "y": [0, 1], "cells": [2000, 1000]},
    "initial": {"u": "x + 10*y"},
    "boundary": "outflow",
    "time": {"end": 1e-5},
}


class Wire:
    def __init__(self, daemon):
        self.socket = socket.socket()
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
        self.socket.settimeout(TIMEOUT)
        self.socket.connect((daemon.host, daemon.port))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def send(self, data):
        self.socket.sendall(data.encode() if isinstance(data, str) else data)
        return self

    def ask(self, method, path, *headers):
        lines = [f"{method} {path} HTTP/1.1", "Host: localhost", *headers, "", ""]
        return self.send("\r\n".join(lines))

    def begin(self):
        """The response, with its body unread. Close it, or it keeps the socket open."""
        response = http.client.HTTPResponse(self.socket)
        response.begin()
        return response

    def reply(self):
        return Reply(self.begin())

    def is_closed(self):
        return self.socket.recv(1) == b""


def metric(daemon, name):
    """The value of one sample, given with its labels; 0 if there is none."""
    lines = daemon.get("/metrics").expect(200).text.splitlines()
    return next((float(line.split()[-1]) for line in lines if line.startswith(name + " ")), 0)


def wait_for_connections(daemon, count):
    """Waits until that many are open, beside the one that asks."""
    wait_until(lambda: metric(daemon, "cweno_http_connections") == count + 1,
               f"{count} connections")


def log_line(daemon, *parts):
    """Waits for a line of the log that has all the parts."""
    def find():
        lines = daemon.log.splitlines()
        return next((line for line in lines if all(part in line for part in parts)), None)

    return wait_until(find, f"a log line with {parts}")
