"""The product outside the checkout, in a new virtual environment that is not on PATH. Needs a package registry."""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).parents[2]
WAYS = ("wheel", "git")


def succeed(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, env=plain_environment())
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def plain_environment():
    path = [folder for folder in os.environ["PATH"].split(os.pathsep) if not folder.startswith(sys.prefix)]
    return {**os.environ, "PATH": os.pathsep.join(path), "PYTHONPATH": ""}


@pytest.fixture(scope="module", params=[pytest.param(way, marks=pytest.mark.xdist_group(way)) for way in WAYS])
def scripts(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    source = f"git+{CHECKOUT.as_uri()}"
    if request.param == "wheel":
        succeed(sys.executable, "-m", "build", "--wheel", "--outdir", folder, CHECKOUT, cwd=folder)
        source = next(folder.glob("*.whl"))
    succeed(sys.executable, "-m", "venv", "venv", cwd=folder)
    succeed(folder / "venv/bin/pip", "install", "--no-compile", source, "pytest", cwd=folder)
    return folder / "venv/bin"


def test_run(scripts, tmp_path):
    assert "passed  demo" in succeed(scripts / "atp", "run", "--report", "demo.html", cwd=tmp_path)
    assert "<svg" in (tmp_path / "demo.html").read_text()


def test_build(scripts, tmp_path):
    succeed(scripts / "atp", "build", "--line", "riverside", cwd=tmp_path)

    assert len(list(tmp_path.glob("build/images/*/atp/manifest"))) == 5


def test_every_command_loads(scripts, tmp_path):
    assert "reset-fuse" in succeed(scripts / "atp", "--help", cwd=tmp_path)


def test_a_users_own_tests(scripts, tmp_path):
    shutil.copy(CHECKOUT / "examples/test_restriction.py", tmp_path)

    assert "1 passed" in succeed(scripts / "pytest", cwd=tmp_path)


def test_cab(scripts, tmp_path):
    command = [scripts / "atp", "cab", "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True, env=plain_environment()) as cab:
        try:
            url = re.search(r"http://127\.0\.0\.1\S+", cab.stdout.readline())[0]
            assert b"<script" in build_opener(ProxyHandler({})).open(url, timeout=60).read()
        finally:
            cab.send_signal(signal.SIGTERM)
