"""The page and its two questions, on loopback.

Other sites' pages are kept out three times over: every path begins with a secret, the Host must be loopback's own name
(against DNS rebinding), and an Origin must be the page's own.
"""

import json
import re
import secrets
import sys
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from typing import Any

from hil.cab.runner import Runner
from hil.errors import InputError

_ADDRESS = "127.0.0.1"
_OUR_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?")  # any port, for an SSH tunnel has its own
_MOST_BYTES = 16_384
_STATIC = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class CabServer(ThreadingHTTPServer):
    """It takes its port at once, so that a taken one is refused before any board starts. Set `runner`, then serve."""

    runner: Runner
    request_queue_size = 32  # a page asks for all its files at once

    def __init__(self, port: int) -> None:
        """Port 0 is any free one."""
        try:
            super().__init__((_ADDRESS, port), _Handler)
        except OSError as error:
            raise InputError(f"--http-port {port}: {error.strerror}") from None
        self.secret = secrets.token_urlsafe(16)
        self.url = f"http://{_ADDRESS}:{self.server_address[1]}/{self.secret}/"
        self._files = {path.name: path for path in _STATIC.iterdir()}

    def file(self, name: str) -> Path | None:
        """One of the page's own files, or of the system's."""
        path = self._files.get(name) or self.runner.files.get(name)
        return path if path and path.suffix in _TYPES else None

    def server_bind(self) -> None:
        TCPServer.server_bind(self)  # without HTTPServer's look-up of its own name, which can take seconds

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # a page that was closed
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: CabServer
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 60

    def do_GET(self) -> None:
        name = self._admitted()
        if name is None:
            return
        if name == "state":
            self._json(HTTPStatus.OK, self.server.runner.state())
        elif name == "setup":
            self._json(HTTPStatus.OK, self.server.runner.setup)
        elif path := self.server.file(name or "index.html"):
            self._send(HTTPStatus.OK, _TYPES[path.suffix], path.read_bytes())
        else:
            self._refuse(HTTPStatus.NOT_FOUND, "no such page")

    def do_POST(self) -> None:
        name, length = self._admitted(), self.headers.get("Content-Length", "")
        if name is None:
            return
        if name != "command":
            self._refuse(HTTPStatus.NOT_FOUND, "no such page")
        elif self.headers.get_content_type() != "application/json":
            self._refuse(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "a command is JSON")
        elif not re.fullmatch(r"[0-9]{1,9}", length) or int(length) > _MOST_BYTES:
            self._refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"a command has at most {_MOST_BYTES} bytes")
        else:
            self._command(self.rfile.read(int(length)))

    def log_message(self, format: str, *args: Any) -> None:
        """A page asks many times a second."""

    def _admitted(self) -> str | None:
        """The path after the secret; None if the request has been refused."""
        host = self.headers.get("Host", "")
        secret, slash, name = self.path.partition("?")[0].removeprefix("/").partition("/")
        ours = _OUR_HOST.fullmatch(host) and self.headers.get("Origin") in (None, f"http://{host}")
        if ours and slash and secrets.compare_digest(secret.encode(), self.server.secret.encode()):
            return name
        self._refuse(HTTPStatus.FORBIDDEN, "open the whole address that `atp cab` printed")
        return None

    def _command(self, body: bytes) -> None:
        try:
            table = json.loads(body)
        except (ValueError, RecursionError):
            self._refuse(HTTPStatus.BAD_REQUEST, "a command is JSON")
            return
        try:
            self._json(HTTPStatus.OK, self.server.runner.ask(table))
        except InputError as error:
            self._refuse(HTTPStatus.BAD_REQUEST, str(error))

    def _refuse(self, status: HTTPStatus, why: str) -> None:
        self.close_connection = True  # its body may be unread
        self._send(status, "text/plain", why.encode(errors="replace"))

    def _json(self, status: HTTPStatus, value: object) -> None:
        self._send(status, "application/json", json.dumps(value, separators=(",", ":")).encode())

    def _send(self, status: HTTPStatus, kind: str, body: bytes) -> None:
        self.send_response(status)
        headers = _HEADERS | {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        for name, value in (headers | ({"Connection": "close"} if self.close_connection else {})).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)
