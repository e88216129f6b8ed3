"""Images, `atp build`, and the board's own check of them."""

import shutil
import subprocess
from pathlib import Path

import pytest

from firmware import settings
from firmware.pico.integrity import checked_settings
from hil.backends.process import find_micropython
from hil.boards import modules
from hil.boards.images import CHANNELS, KINDS, Recipe, assemble, build_image
from hil.boards.manifest import Manifest, with_manifest
from hil.boards.store import load_image, save_images
from hil.core.vehicle import Vehicle
from hil.errors import InputError
from tests.boards.desk import ROOT

VEHICLE = Vehicle().values()


@pytest.fixture
def sources(tmp_path, monkeypatch):
    """A copy of the firmware in another place, from which images are built."""
    for package in ("channel_a", "channel_b", "comparator", "firmware"):
        shutil.copytree(ROOT / package, tmp_path / "elsewhere" / package, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(modules, "_ROOT", tmp_path / "elsewhere")
    return tmp_path / "elsewhere"


@pytest.fixture
def board(tmp_path):
    save_images({tmp_path / "board": build_image("a", "service", VEHICLE)})
    return tmp_path / "board"


def tree(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.req("CMP-1")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("channel, other", [("a", "b"), ("b", "a")])
def test_an_image_holds_one_whole_channel_and_only_a_bench_image_holds_the_bench(channel, other, kind):
    image = build_image(channel, kind, VEHICLE)
    whole = {f"/atp/channel_{channel}/{path.stem}.mpy" for path in (ROOT / f"channel_{channel}").glob("*.py")}
    assert whole <= image.keys()
    everything = b"".join(image.values())
    assert f"channel_{other}".encode() not in everything
    assert (b"firmware/bench" in everything) == (kind == "bench")
    assert Manifest.parse(image["/atp/manifest"]).hashes.keys() == image.keys() - {"/atp/manifest"}


def test_an_image_does_not_depend_on_where_or_when_it_is_built(request):
    here = build_image("b", "service", VEHICLE)
    request.getfixturevalue("sources")
    modules._compile.cache_clear()
    assert build_image("b", "service", VEHICLE) == here


@pytest.mark.req("CMP-1")
@pytest.mark.parametrize(
    "line, message",
    [
        ("def later():\n    from channel_b import limits", "must not import channel_b"),
        ("from .bench import upset", "must not import firmware.bench"),
        ("def broken(:", r"cycle.py, line \d+"),
        ("match 1:\n    case 1: pass", r"cycle.py: mpy-cross refuses it: .*line \d+ SyntaxError"),
    ],
)
def test_sources_that_must_not_go_on_a_board_are_refused(sources, line, message):
    with (sources / "firmware/cycle.py").open("a") as file:
        file.write(f"\n{line}\n")
    with pytest.raises(InputError, match=message):
        build_image("a", "service", VEHICLE)


def test_a_recipe_takes_any_entry_and_data(sources):
    (sources / "firmware/extra.py").write_text(
        "from . import pacing\nTYPE_CHECKING = False\nif TYPE_CHECKING:\n    import channel_a\n"
    )
    image = assemble(Recipe("c", "service", "firmware.extra", data={"map": b"1 2 3"}))
    compiled = {"firmware/__init__", "firmware/extra", "firmware/pacing", "comparator/__init__", "comparator/trips"}
    assert image.keys() == {f"/atp/{name}.mpy" for name in compiled} | {"/atp/map", "/atp/manifest", "/main.py"}
    assert image["/main.py"].endswith(b"firmware.extra.main()\n")


@pytest.mark.req("SUP-11")
def test_the_check_finds_one_wrong_bit_in_any_file_and_any_missing_file(board):
    assert checked_settings(f"{board}/atp") == VEHICLE
    for path, content in tree(board).items():
        middle = len(content) // 2
        path.write_bytes(content[:middle] + bytes([content[middle] ^ 0x10]) + content[middle + 1 :])
        assert checked_settings(f"{board}/atp") is None, path
        path.unlink()
        assert checked_settings(f"{board}/atp") is None, path
        path.write_bytes(content)


@pytest.mark.req("SUP-11")
def test_the_check_refuses_a_manifest_that_is_cut_short_after_any_line(board):
    lines = (board / "atp/manifest").read_bytes().splitlines(keepends=True)
    for count in range(len(lines)):
        (board / "atp/manifest").write_bytes(b"".join(lines[:count]))
        assert checked_settings(f"{board}/atp") is None


@pytest.mark.req("SUP-11")
@pytest.mark.parametrize(
    "path, content",
    [("atp/settings", settings.to_text((900, *VEHICLE[1:]))), ("atp/comparator/gate.py", "")],
    ids=["another vehicle's settings", "a source that hides a checked module"],
)
def test_the_check_refuses_a_valid_file_that_was_not_built(board, path, content):
    (board / path).write_text(content)
    assert checked_settings(f"{board}/atp") is None


@pytest.mark.req("SUP-11")
@pytest.mark.parametrize("text", [b"\xff\xfe", b"", settings.to_text((1001, *VEHICLE[1:])).encode()])
def test_the_check_refuses_bad_settings_that_the_manifest_vouches_for(tmp_path, text):
    save_images({tmp_path: with_manifest({"/atp/settings": text, "/main.py": b""}, "a", "service", "1")})
    assert checked_settings(f"{tmp_path}/atp") is None


@pytest.mark.req("SUP-11")
@pytest.mark.skipif(not find_micropython(), reason="no MicroPython on this machine")
def test_the_check_runs_on_micropython(board):
    def check():
        source = f"from firmware.pico.integrity import *; print(checked_settings('{board}/atp'))"
        return subprocess.check_output([*find_micropython(), "-c", source], cwd=ROOT, text=True).strip()

    assert check() == str(VEHICLE)
    (board / "main.py").write_text("pass")
    assert check() == "None"


def test_a_manifest_cannot_claim_the_fuse_the_log_or_a_file_outside_our_folder():
    paths = ["/atp/fuse", "/atp/log", "/atp/memory", "/boot.py", "/atp/../boot.py", "/atp/settings"]
    content = with_manifest(dict.fromkeys(paths, b""), "a", "service", "1")["/atp/manifest"]
    assert list(Manifest.parse(content).hashes) == ["/atp/settings"]


def test_build_needs_no_arguments(atp):
    result = atp("build")
    assert result.status == 0 and "default vehicle: wheels 860/860/860 mm" in result.out
    for channel in CHANNELS:
        for kind in KINDS:
            assert load_image(Path("build/images"), channel, kind) == build_image(channel, kind, VEHICLE)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_build_takes_the_example_vehicle(atp, encoding):
    Path("v.toml").write_text((ROOT / "examples/vehicle.toml").read_text(), encoding, newline="\r\n")
    assert atp("build", "--vehicle", "v.toml", "-o", "out").status == 0
    assert checked_settings("out/b-service/atp") == (860, 856, 858, 80, 90, 1)


@pytest.mark.parametrize(
    "text, message",
    [
        ("\nwheel_mm = [860, 86, 860]", "v.toml, line 2, wheel_mm 2: should be greater than or equal to 600"),
        ("pulses_per_revs = 80", 'did you mean "pulses_per_rev"'),
        ("version = 2", "v.toml, line 1, version"),
    ],
)
def test_a_bad_vehicle_builds_nothing(atp, text, message):
    Path("v.toml").write_text(text)
    result = atp("build", "--vehicle", "v.toml")
    assert result.status == 2 and message in result.err
    assert not Path("build").exists()


def test_building_again_removes_our_old_files_and_keeps_the_users(board):
    (board / "atp/channel_a/notes.txt").write_text("mine")
    image = build_image("b", "bench", VEHICLE)
    save_images({board: image})
    expected = image | {"/atp/channel_a/notes.txt": b"mine"}
    assert tree(board) == {board / path[1:]: content for path, content in expected.items()}


@pytest.mark.parametrize("path", ["out/b-bench/main.py", "out/b-bench/atp/manifest", "out/a-service/atp", "out"])
def test_build_never_overwrites_a_file_of_the_users(atp, tmp_path, path):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("mine")
    result = atp("build", "-o", "out")
    assert result.status == 2 and path in result.err
    assert tree(tmp_path) == {tmp_path / path: b"mine"}
