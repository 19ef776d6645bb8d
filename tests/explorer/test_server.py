import json
from http.client import HTTPConnection

import pytest


@pytest.fixture
def ask(serve, index):
    server = serve(index)

    def send(body='{"action": "start"}', path="/api", method="POST", **headers):
        connection = HTTPConnection(*server.server_address)
        connection.request(
            method,
            path,
            body,
            {"X-Token": server.token} | {name.replace("_", "-"): value for name, value in headers.items()},
        )
        reply = connection.getresponse()
        return reply.status, reply.read().decode()

    send.server = server
    return send


def test_only_its_own_page_may_ask(ask):
    assert ask.server.server_address[0] == "127.0.0.1" and ask()[0] == 200
    assert ask(Origin=f"http://{ask.server.hosts[0]}")[0] == 200
    for headers in (
        {"X_Token": ""},
        {"X_Token": "é"},
        {"Host": "other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
    ):
        assert ask(**headers)[0] == 403
    assert [ask(None, path, "GET")[0] for path in ("/", f"/?token={ask.server.token}")] == [403, 200]


def test_no_file_is_served_by_its_path(ask, index):
    assert ask(None, f"/../{index.path.name}?token={ask.server.token}", "GET")[0] == 404
    ask()
    for item in (str(index.documents[0].path), -1, 99):
        assert "there is no item" in ask(json.dumps({"action": "page", "values": {"item": item}}))[1]
    assert "no such action" in ask('{"action": "_shown"}')[1]


def test_bad_requests(ask):
    assert ask(None, Content_Length=str(10**9))[0] == 413 and ask("{")[0] == 400
    upload = {"action": "search_file", "values": {"name": "notes.txt", "content": "aGVsbG8="}}
    assert json.loads(ask(json.dumps(upload))[1])["error"].startswith("notes.txt: ")
