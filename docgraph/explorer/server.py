"""The explorer as a local page."""

import json
import secrets
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qs, urlsplit

from docgraph.core.errors import DocgraphError, InputError, cause_of
from docgraph.core.limits import LIMITS
from docgraph.explorer.session import UPLOAD, Session
from docgraph.io.json import parse_json
from docgraph.view.front_end import page

_LONGEST = UPLOAD * 4 // 3 + 65536  # an upload in base 64


class Server(ThreadingHTTPServer):
    """On loopback, for whoever has the token. It has two addresses, and neither reads a path from the request."""

    def __init__(self, session: Session, port: int = 0) -> None:
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise DocgraphError(f"port {port}: {cause_of(error)}; choose another with --port") from error
        self.session, self.token = session, secrets.token_urlsafe(24)
        self.hosts = [f"{name}:{self.server_port}" for name in ("127.0.0.1", "localhost")]

    @property
    def url(self) -> str:
        return f"http://{self.hosts[0]}/?token={self.token}"


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 60

    def do_GET(self) -> None:
        address = urlsplit(self.path)
        if self._admits(parse_qs(address.query).get("token", [""])[0], address.path == "/"):
            self._send(200, page(), "text/html")

    def do_POST(self) -> None:
        if not self._admits(self.headers.get("X-Token", ""), self.path == "/api"):
            return
        length = self.headers.get("Content-Length", "")
        if not length.isdecimal() or len(length) > 12 or int(length) > _LONGEST:
            return self._refuse(413, f"A request states its length, and an upload is at most {UPLOAD >> 20} MB.")
        try:
            request = parse_json(self.rfile.read(int(length)).decode(errors="replace"), "the request", LIMITS)
        except InputError as error:
            return self._refuse(400, str(error))
        self._send(200, json.dumps(self.server.session.answer(request)), "application/json")

    def _admits(self, token: str, is_known: bool) -> bool:
        host = self.headers.get("Host")
        if host not in self.server.hosts or self.headers.get("Origin", f"http://{host}") != f"http://{host}":
            self._refuse(403, "Only the explorer's own page, on this machine, may ask.")
        elif not secrets.compare_digest(token.encode(errors="replace"), self.server.token.encode()):
            self._refuse(403, "Open the whole address that `docgraph explore` printed, with its token.")
        elif not is_known:
            self._refuse(404, "There is nothing at this address.")
        else:
            return True
        return False

    def _refuse(self, status: int, words: str) -> None:
        self._send(status, json.dumps({"error": words}), "application/json")

    def _send(self, status: int, text: str, kind: str) -> None:
        content = text.encode()
        headers = {
            **{
                "Content-Type": f"{kind}; charset=utf-8",
                "Content-Length": str(len(content)),
                "Cache-Control": "no-store",
            },
            **{"X-Content-Type-Options": "nosniff", "X-Frame-Options": "DENY", "Referrer-Policy": "same-origin"},
        }
        try:
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(content)
        except ConnectionError:  # the tab was closed
            self.close_connection = True

    def log_message(self, format: str, *args: Any) -> None:
        """A log would hold the token."""
