"""A web server for the dashboard's own files and for metrics, and for nothing else in or beyond its folder."""

import hashlib
import logging
import socket
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address
from pathlib import Path
from socketserver import TCPServer
from typing import Any
from urllib.parse import unquote

from connectors.dashboard.folder import INDEX, published_names
from connectors.dashboard.routes import Reply, Routes
from pipeline.errors import InputError

logger = logging.getLogger(__name__)

_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".csv": "text/csv"}


class Server(ThreadingHTTPServer):
    def __init__(
        self, folder: Path | None, host: str, port: int, routes: Routes | None = None, flags: str = "--port or --host"
    ) -> None:
        self.folder, self.routes = folder and folder.resolve(), routes or {}
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            super().__init__((host, port), _Handler)
        except OSError as error:
            raise InputError(
                f"cannot serve on {host}, port {port}: {error.strerror}. Choose another {flags}."
            ) from None
        self.is_local = _is_loopback(str(self.server_address[0]))

    def server_bind(self) -> None:
        """HTTPServer's own would ask a name server for the machine's name."""
        TCPServer.server_bind(self)

    @property
    def url(self) -> str:
        host, port = self.server_address[:2]
        return f"http://[{host!s}]:{port}/" if self.address_family == socket.AF_INET6 else f"http://{host!s}:{port}/"

    def run(self) -> None:
        """Serve until Ctrl+C."""
        if not self.is_local:
            logger.warning("There is no login: anyone who can reach this address can read the dashboard.")
        logger.info("Serving %s. Stop with Ctrl+C.", self.folder)
        with self, suppress(KeyboardInterrupt):
            self.serve_forever()

    def content(self, name: str) -> bytes | None:
        if self.folder is None:
            return None
        path = self.folder / name
        if name not in published_names(self.folder) or not path.resolve().is_relative_to(self.folder):
            return None
        try:
            return path.read_bytes()
        except OSError:
            return None


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 60

    def do_GET(self) -> None:
        # Else a web page could point a name of its own at 127.0.0.1, and read the dashboard through the browser.
        if self.server.is_local and not _is_loopback(_host_name(self.headers.get("Host", "localhost"))):
            return self.send_error(HTTPStatus.FORBIDDEN, "Open the dashboard as localhost, or serve it with --host")
        name = unquote(self.path.partition("?")[0]).removeprefix("/")
        if route := self.server.routes.get(name):
            return self._reply(route())
        name += INDEX if not name or name.endswith("/") else ""
        content = self.server.content(name)
        if content is None:
            return self.send_error(HTTPStatus.NOT_FOUND, "The dashboard has no such page")
        return self._send(name, content)

    do_HEAD = do_GET

    def _send(self, name: str, content: bytes) -> None:
        tag = f'"{hashlib.sha256(content).hexdigest()[:16]}"'
        cached = self.headers.get("If-None-Match") == tag
        self.send_response(HTTPStatus.NOT_MODIFIED if cached else HTTPStatus.OK)
        self.send_header("ETag", tag)
        self._finish(_TYPES.get(Path(name).suffix, "text/plain"), content, cached)

    def _reply(self, reply: Reply) -> None:
        self.send_response(HTTPStatus.OK if reply.is_sound else HTTPStatus.SERVICE_UNAVAILABLE)
        self._finish(reply.content_type, reply.text.encode())

    def _finish(self, content_type: str, content: bytes, cached: bool = False) -> None:
        self.send_header("Content-Type", f"{content_type}; charset=utf-8")
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Cache-Control", "no-cache")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.end_headers()
        if self.command == "GET" and not cached:
            self.wfile.write(content)

    def handle(self) -> None:
        with suppress(ConnectionError):  # the reader went on to another page
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        logger.debug(format, *args)


def _host_name(header: str) -> str:
    return header[1:].partition("]")[0] if header.startswith("[") else header.partition(":")[0]


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
