"""A webhook on loopback that keeps the notices which it is sent."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from socketserver import TCPServer

SECRET = "token-only-for-this-test-91c4"


class Webhook(HTTPServer):
    server_bind = TCPServer.server_bind  # asks no name server

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.notices, self.status = [], 200
        self.address = f"json://127.0.0.1:{self.server_address[1]}/{SECRET}"

    def titles(self):
        """Without the farm's name."""
        return [notice["title"].partition(": ")[2] for notice in self.notices]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        notice = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.server.status == 200:
            self.server.notices.append(notice)
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *line):
        pass


@contextmanager
def webhook():
    with Webhook() as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
