"""Images, `atp build`, and the board's own check of them."""

import os
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from firmware.pico.integrity import checked_settings
from firmware.settings import to_text
from hil.backends.process import find_micropython
from hil.boards import modules
from hil.boards.images import CHANNELS, KINDS, Recipe, assemble, build_image
from hil.boards.manifest import Manifest, with_manifest
from hil.boards.store import load_image, save_images
from hil.core.stock import find_stock
from hil.core.system import systems
from hil.errors import InputError
from tests.boards.desk import ROOT
from tests.support import SOP, needs_micropython, settings

pytestmark = pytest.mark.long

VEHICLE = settings()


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
    folder = f"channel_{channel}/{SOP.package}"
    assert {f"/atp/{folder}/{path.stem}.mpy" for path in (ROOT / folder).glob("*.py")} <= image.keys()
    assert any(path.startswith(f"/atp/channel_{channel}/core/") for path in image)  # as much of it as the system uses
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
        ("def later():\n    from channel_b import sop", "must not import channel_b"),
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
        "from . import pacing\nTYPE_CHECKING = False\nif TYPE_CHECKING:\n    import channel_a.sop\n"
    )
    image = assemble(Recipe("c", "service", "firmware.extra", data={"map": b"1 2 3"}))
    compiled = {"firmware/extra", "firmware/pacing", "firmware/viper", "comparator/trips"}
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
    [("atp/settings", to_text((900, *VEHICLE[1:]))), ("atp/comparator/gate.py", "")],
    ids=["another vehicle's settings", "a source that hides a checked module"],
)
def test_the_check_refuses_a_valid_file_that_was_not_built(board, path, content):
    (board / path).write_text(content)
    assert checked_settings(f"{board}/atp") is None


@pytest.mark.req("SUP-11")
@pytest.mark.parametrize("text", [b"\xff\xfe", b"", to_text((1001, *VEHICLE[1:])).encode()])
def test_the_check_refuses_bad_settings_that_the_manifest_vouches_for(tmp_path, text):
    save_images({tmp_path: with_manifest({"/atp/settings": text, "/main.py": b""}, "a", "service", "1")})
    assert checked_settings(f"{tmp_path}/atp") is None


@pytest.mark.req("SUP-11")
@needs_micropython
def test_the_check_runs_on_micropython(board):
    def check():
        source = f"from firmware.pico.integrity import *; print(checked_settings('{board}/atp'))"
        return subprocess.check_output([*find_micropython(), "-c", source], cwd=ROOT, text=True).strip()

    assert check() == str(VEHICLE)
    (board / "atp/firmware/systems/__init__.py").touch()
    assert check() == "None"
    (board / "atp/firmware/systems/__init__.py").unlink()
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
    assert checked_settings("out/b-service/atp") == (860, 856, 858, 80, 90, 1, 0, 3, 50)


@pytest.mark.parametrize(
    "text, message",
    [
        ("\nwheel_mm = [860, 86, 860]", "v.toml, line 2, wheel_mm 2: should be greater than or equal to 600"),
        ("pulses_per_revs = 80", 'did you mean "pulses_per_rev"'),
        ("version = 2", "v.toml, line 1, version"),
        ('\nsystem = "sopp"', 'v.toml, line 2, system: system "sopp" is not known; did you mean "sop"'),
        ("system = 0", "v.toml, line 1, system"),
        ('stock = "fraight"', 'v.toml, line 1, stock: "fraight" is neither a .toml file nor a bundled train; did you'),
        ('stock = "gone.toml"', "v.toml, line 1, stock: gone.toml: No such file"),
        ("design_speed_kmh = 351", "design_speed_kmh: should be less than or equal to 350"),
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


@pytest.mark.req("SYS-1")
def test_build_takes_a_system_by_name(atp):
    result = atp("build", "--system", "SOP")
    assert result.status == 0 and "system sop" in result.out
    assert load_image(Path("build/images"), "a", "service") == build_image("a", "service", VEHICLE)


def test_an_unknown_system_builds_nothing(atp):
    result = atp("build", "--system", "sopp")
    assert result.status == 2 and 'system "sopp" is not known; did you mean "sop"' in result.err
    assert not Path("build").exists()


def test_a_vehicle_of_one_system_is_not_built_for_another(atp, monkeypatch):
    monkeypatch.setitem(systems(), "other", replace(SOP, name="other"))
    Path("v.toml").write_text('system = "other"')
    result = atp("build", "--vehicle", "v.toml", "--system", "sop")
    assert result.status == 2 and "v.toml, line 1, system: is other, but --system is sop" in result.err
    assert not Path("build").exists()


@pytest.mark.req("SYS-4")
@pytest.mark.parametrize(
    "text, values",
    [
        ('system = "sop"', VEHICLE),
        ('stock = "high-speed"', (920, 920, 920, 80, 350, 1, 0, 6, 25)),
        ('stock = "freight"\ndesign_speed_kmh = 100\nbrake_s = 20', (920, 920, 920, 80, 100, 1, 0, 20, 15)),
        ('stock = "own.toml"', (860, 860, 860, 80, 160, 1, 0, 5, 35)),
    ],
)
def test_what_a_vehicle_leaves_out_follows_its_stock(atp, text, values):
    Path("depot").mkdir()
    Path("depot/v.toml").write_text(text)
    shutil.copy(find_stock("regional"), "depot/own.toml")
    assert atp("build", "--vehicle", "depot/v.toml", "-o", "out").status == 0
    assert checked_settings("out/a-service/atp") == checked_settings("out/b-bench/atp") == values


@needs_micropython
@pytest.mark.parametrize("channel", CHANNELS)
def test_a_board_needs_no_init_of_a_package_from_which_nothing_is_taken(tmp_path, channel):
    """An image's machine code is the Pico's, so the sources of its modules stand in for them."""
    program = SOP.program(" ab".index(channel))
    image = build_image(channel, "bench", VEHICLE)
    assert [path for path in image if "__init__" in path] == [f"/atp/{program.replace('.', '/')}/__init__.mpy"]
    for name in [path.removeprefix("/atp/")[:-3] + "py" for path in image if path.endswith(".mpy")]:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, name)
    source = f"import {program}, {SOP.fitting.__name__}, firmware.bench.port; print({program}.IDENTITY)"
    said = subprocess.check_output([*find_micropython(), "-c", source], env=os.environ | {"MICROPYPATH": str(tmp_path)})
    assert said.split() == [b"%d" % " ab".index(channel)]


@pytest.mark.req("SUP-11")
@pytest.mark.parametrize("name", ["__init__.py", "__init__.mpy"])
def test_a_stray_init_is_found_in_every_package_by_the_board_and_by_the_host(board, name):
    manifest = Manifest.parse((board / "atp/manifest").read_bytes())
    strays = [folder / name for folder in (board / "atp").rglob("*") if folder.is_dir()]
    assert board / "atp/firmware/systems" / name in strays
    for stray in [stray for stray in strays if not stray.exists()]:
        path = "/" + stray.relative_to(board).as_posix()
        stray.touch()
        assert checked_settings(f"{board}/atp") is None, path
        assert manifest.faults({**manifest.hashes, path: ""}) == [f"{path} would run, and is not of this image"]
        stray.unlink()
    assert checked_settings(f"{board}/atp") == VEHICLE
