import json
import os
import re
import signal
import socket
import subprocess
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.support import ATP, atp, needs_micropython

JSON = {"Content-Type": "application/json"}
PAUSE = '{"paused": true}'


def ask(url, name, body=None, headers=JSON, path=None):
    parts = urlsplit(url)
    with closing(HTTPConnection(parts.hostname, parts.port, timeout=120)) as connection:
        connection.request("GET" if body is None else "POST", (path or parts.path) + name, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode(), response.headers


def test_only_the_cabs_own_page_is_heard(start_cab):
    cab = start_cab("stand")
    assert cab.server.server_address[0] == "127.0.0.1"
    for name, body in (("", None), ("state", None), ("command", PAUSE)):
        assert ask(cab.url, name, body, path="/")[0] == 403
        assert ask(cab.url, name, body, path="/guess/")[0] == 403
        for header in ({"Host": "site.example"}, {"Host": "localhost.example"}, {"Origin": "null"}):
            assert ask(cab.url, name, body, JSON | header)[0] == 403
        assert ask(cab.url, name, body, JSON | {"Origin": "http://127.0.0.1:1"})[0] == 403
    assert ask(cab.url, "command", PAUSE, {"Content-Type": "text/plain"})[0] == 415
    assert ask(cab.url, "../server.py")[0] == 404
    assert "frame-ancestors 'none'" in ask(cab.url, "")[2]["Content-Security-Policy"]
    assert not json.loads(ask(cab.url, "state")[1])["paused"]
    assert ask(cab.url, "command", PAUSE, JSON | {"Origin": f"http://{urlsplit(cab.url).netloc}"})[0] == 200
    assert json.loads(ask(cab.url, "state")[1])["paused"]


def test_bad_commands_are_refused_and_change_nothing(start_cab):
    cab = start_cab("stand")
    bodies = ["", "[]", "[" * 9000, b"\xff", '{"rate": NaN}', '{"rate": 0}', '{"train": 2}', '{"action": "quit"}']
    bodies += ['{"keys": {"effort_percent": 101}}', '{"toml": "p20 ="}', '{"toml": ""}', '{"keys": {"\\ud800": 1}}']
    for body in bodies:
        assert ask(cab.url, "command", body)[0] == 400, body
    assert ask(cab.url, "command", "", JSON | {"Content-Length": "99999"})[0] == 413
    assert not cab.runner.drive.history
    assert cab.runner.drive.t_s == 0  # no page has watched it yet


@pytest.mark.long
@needs_micropython
@pytest.mark.skipif(not Path(f"/proc/self/task/{os.getpid()}/children").exists(), reason="needs Linux's /proc")
def test_it_starts_without_a_browser_and_ctrl_c_leaves_nothing(tmp_path):
    environment = os.environ | {"BROWSER": str(tmp_path / "none"), "PATH": "", "TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        [*ATP, "cab"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it ignored
    ) as process:
        try:
            url = re.search(r"http://\S+", process.stdout.readline())[0]
            assert json.loads(ask(url, "setup")[1])["title"] == "Riverside"
            assert json.loads(ask(url, "state")[1])["display"]["lamps"]["ready"]
            boards = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        finally:
            process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=120)[1] == ""
    assert process.returncode == 130
    assert len(boards) == 4
    assert not [pid for pid in boards if Path(f"/proc/{pid}").exists()]
    assert not list(tmp_path.iterdir())


@pytest.mark.long
def test_bad_set_up_gets_one_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        cases = [(["--http-port", port], f"--http-port {port}: "), (["riversid"], 'did you mean "riverside"')]
        cases += [
            (["--system", "none"], 'system "none" is not known'),
            (["stand", "--stock", "intercty"], '--stock: "intercty" is neither'),
            (["stand", "--stock", "gone.toml"], "gone.toml"),
            (["demo", "--stock", "metro"], "--stock is for a line or the stand"),
        ]
        for arguments, cause in cases:
            result = atp("cab", "--no-browser", *arguments)
            assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
            assert cause in result.stderr
