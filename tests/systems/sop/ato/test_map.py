from io import BytesIO

import pytest
import tomli_w

from firmware.pico.pins import FAIL_SAFE, LED
from firmware.systems.sop.ato import inputs, pins
from firmware.systems.sop.ato.position import Position
from firmware.systems.sop.ato.route import SIDING, Route
from hil.boards.images import CHANNELS, build_image
from hil.errors import InputError
from hil.systems.sop.ato.image import build_ato_image, build_map
from tests.support import settings


@pytest.fixture(scope="module")
def route_map():
    return build_map(["junction", "riverside"])


def loaded(route_map, number):
    route = Route(BytesIO(route_map))
    list(route.load(number))
    return route


def line_file(folder, stops_m):
    path = folder / "line.toml"
    stations = [{"name": f"S{n}", "stop_m": stop_m, "side": "left"} for n, stop_m in enumerate(stops_m)]
    path.write_text(tomli_w.dumps({"station": stations}))
    return str(path)


@pytest.mark.long
@pytest.mark.req("ATO-4")
def test_it_holds_each_line_in_both_directions(route_map):
    up, down, other = (loaded(route_map, number) for number in (0, 1, 2))
    assert [up.stop(n)[:3] for n in range(up.stops)] == [(0, 0, 1), (600_000, 1, 2), (775_000, 1, SIDING)]
    assert (up.stop(1).run_s, up.stop(1).dwell_s) == (60, 10)
    assert [down.stop(n)[:3] for n in range(down.stops)] == [(-480_000, 0, 1), (120_000, 1, 2)]
    assert other.gap(0) == (1_700_000, 1_835_000)
    assert other.node(other.node_before(1_200_000))[0] == -220
    assert not loaded(route_map, 4).is_loaded


def test_a_map_of_another_version_is_refused(route_map):
    with pytest.raises(ValueError, match="version 1"):
        Route(BytesIO(route_map[:11] + b"\2" + route_map[12:]))


def test_what_does_not_fit_a_pico_is_refused(tmp_path):
    with pytest.raises(InputError, match="9 lines are given; the map holds 8"):
        build_map(["junction"] * 9)
    with pytest.raises(InputError, match="line.toml: has 51 stations"):
        build_map([line_file(tmp_path, range(0, 51 * 200, 200))])
    with pytest.raises(InputError, match="line.toml: is too long for ATO's board"):
        build_map([line_file(tmp_path, [0, 200_000])])


@pytest.mark.req("CMP-1")
def test_ato_and_the_channels_are_in_different_images(route_map):
    image = build_ato_image(route_map, settings())
    assert image["/atp/map"] == route_map
    assert not [path for path in image if "channel_" in path or "comparator" in path]
    for channel in CHANNELS:
        assert not [path for path in build_image(channel, "service", settings()) if "/ato/" in path]


def test_no_input_is_on_a_pin_that_maintenance_drives():
    numbers = [number for number, _, _ in pins.TABLE]
    assert len(set(numbers)) == len(numbers)
    assert [number for number in numbers if FAIL_SAFE >> number & 1] == [LED]


@pytest.mark.req("ATO-5")
@pytest.mark.parametrize("slip_m", [0, 4])
def test_marks_calibrate_the_wheel_and_a_slip_does_not_spoil_that(route_map, slip_m):
    route = loaded(route_map, 2)
    position, true_mm = Position(route), 0
    assert position.begin(0, route.block_at(-2000) + 1, 0) and not position.is_fixed
    for index in range(route.mark_before(0) + 1, route.mark_before(1_500_000)):
        at_mm, kind = route.mark(index)
        slips = kind == inputs.BOUNDARY and true_mm < 1_000_000 <= at_mm + 2000
        position.advance(((at_mm + 2000 - true_mm) / 1000 / 1.012 + slip_m * slips) * position.scale)
        position.fix(kind, 0)
        true_mm = at_mm + 2000
    assert position.scale == pytest.approx(1.012, abs=0.0005)
    assert position.front_mm == pytest.approx(true_mm, abs=30)
