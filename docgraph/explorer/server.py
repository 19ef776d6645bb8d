"""The explorer as a local web page."""

import json
import secrets
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qs, urlsplit

from docgraph.core.errors import DocgraphError, InputError, cause_of
from docgraph.core.limits import LIMITS
from docgraph.explorer.session import MAX_UPLOAD_CHARACTERS, MAX_UPLOAD_MB, Session
from docgraph.io.json import parse_json
from docgraph.view.front_end import page_html

_TOKEN_BYTES = 24
_MAX_REQUEST_BYTES = MAX_UPLOAD_CHARACTERS + 65536  # an upload, and room for the JSON round it
_MAX_LENGTH_DIGITS = 12  # checked first, as int() raises an error on thousands of digits
_PRIVACY_HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
}


class Server(ThreadingHTTPServer):
    """Serves a session on the loopback interface, to whoever has the token in `url`. Port 0 takes any free port.

    `GET /` gives the page and `POST /api` answers its requests. Neither reads a file's path from the request.
    """

    def __init__(self, session: Session, port: int = 0) -> None:
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise DocgraphError(f"port {port}: {cause_of(error)}; choose another with --port") from error
        self.session = session
        self.token = secrets.token_urlsafe(_TOKEN_BYTES)
        self.hosts = [f"127.0.0.1:{self.server_port}", f"localhost:{self.server_port}"]

    @property
    def url(self) -> str:
        """The address to open in a browser, with the token."""
        return f"http://{self.hosts[0]}/?token={self.token}"


class _RefusedError(Exception):
    """A request that is answered with an HTTP error."""

    def __init__(self, status: HTTPStatus, message: str) -> None:
        super().__init__(message)
        self.status = status


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 60  # seconds that a silent connection stays open

    def do_GET(self) -> None:
        url = urlsplit(self.path)
        token = parse_qs(url.query).get("token", [""])[0]
        try:
            self._check_origin()
            self._check_token(token)
            _check_route(url.path, "/")
        except _RefusedError as refusal:
            self._send_json(refusal.status, {"error": str(refusal)})
        else:
            self._send(HTTPStatus.OK, page_html(), "text/html")

    def do_POST(self) -> None:
        try:
            self._check_origin()
            self._check_token(self.headers.get("X-Token", ""))
            _check_route(self.path, "/api")
            request = self._read_json()
        except _RefusedError as refusal:
            self._send_json(refusal.status, {"error": str(refusal)})
        else:
            self._send_json(HTTPStatus.OK, self.server.session.answer(request))

    def log_message(self, format: str, *args: Any) -> None:
        """Log nothing, as a log would hold the token."""

    def _check_origin(self) -> None:
        """Keep out other web sites in the user's browser. `Host` stops DNS rebinding, and `Origin` their scripts."""
        host = self.headers.get("Host")
        origin = self.headers.get("Origin")
        if host not in self.server.hosts or origin not in (None, f"http://{host}"):
            message = "Only requests from the explorer's page on this machine are accepted."
            raise _RefusedError(HTTPStatus.FORBIDDEN, message)

    def _check_token(self, token: str) -> None:
        """Keep out the other users of this machine."""
        if not secrets.compare_digest(token.encode(errors="replace"), self.server.token.encode()):
            message = "Open the whole address that `docgraph explore` printed, with its token."
            raise _RefusedError(HTTPStatus.FORBIDDEN, message)

    def _read_json(self) -> Any:
        length = self.headers.get("Content-Length", "")
        if not length.isdecimal() or len(length) > _MAX_LENGTH_DIGITS or int(length) > _MAX_REQUEST_BYTES:
            message = f"A request must have a Content-Length, and an upload may be at most {MAX_UPLOAD_MB} MB."
            raise _RefusedError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, message)
        body = self.rfile.read(int(length)).decode(errors="replace")
        try:
            return parse_json(body, "the request", LIMITS)
        except InputError as error:
            raise _RefusedError(HTTPStatus.BAD_REQUEST, str(error)) from None

    def _send_json(self, status: HTTPStatus, reply: dict[str, Any]) -> None:
        self._send(status, json.dumps(reply), "application/json")

    def _send(self, status: HTTPStatus, text: str, media_type: str) -> None:
        body = text.encode()
        try:
            self.send_response(status)
            self.send_header("Content-Type", f"{media_type}; charset=utf-8")
            self.send_header("Content-Length", str(len(body)))
            for name, value in _PRIVACY_HEADERS.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)
        except ConnectionError:  # the tab was closed
            self.close_connection = True


def _check_route(path: str, expected: str) -> None:
    if path != expected:
        raise _RefusedError(HTTPStatus.NOT_FOUND, "There is nothing at this address.")
