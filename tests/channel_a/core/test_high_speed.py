"""Odometry up to 350 km/h and beyond, within the integers that the Pico holds without allocating."""

import ast
import importlib
import math
import random
import sys
from importlib.machinery import SourceFileLoader

import pytest

from tests.channel_a.rig import Axles, decide, measure

each_direction = pytest.mark.parametrize("sign", [1, -1])
each_wheel = pytest.mark.parametrize(("wheel", "pulses", "edge_um"), [(600, 100, 3141), (1000, 60, 8726)])


@pytest.mark.req("ODO-5", "SYS-4")
@each_direction
@each_wheel
@pytest.mark.parametrize("elapsed", [10000, 20000, 40000])
@pytest.mark.parametrize("kmh", [101, 220, 350])
def test_the_speed_is_right_to_two_kmh(wheel, pulses, edge_um, kmh, elapsed, sign):
    axles = Axles((wheel,) * 3, pulses)
    edges_a_cycle = kmh / 3.6 * elapsed / 1000 / (math.pi * wheel) * 6 * pulses
    for cycle in range(30):
        edges = sign * (int((cycle + 1) * edges_a_cycle) - int(cycle * edges_a_cycle))
        measurement = axles.turn(edges, edges, edges, elapsed=elapsed)
        assert (measurement.moved, measurement.condemned) == (edges * edge_um, 0)
        assert cycle < 8 or abs(measurement.speed * 0.0036 - kmh) < 2


@each_direction
@each_wheel
def test_travel_is_held_at_4_m(wheel, pulses, edge_um, sign):
    axles, most = Axles((wheel,) * 3, pulses), 4000000 // edge_um
    moved = [axles.turn(*[sign * edges] * 3).moved for edges in (most, most + 1, 32767)]
    assert moved == [sign * most * edge_um, sign * 4000000, sign * 4000000]


@each_direction
@pytest.mark.parametrize(("travel", "moved"), [(3999999, 3999999), (4000000, 4000000), (4000001, 4000000)])
def test_the_bound_is_exact(travel, moved, sign):
    axles = Axles()
    odometry = axles.channel._odometry
    odometry.one.edge_um = odometry.two.edge_um = odometry.three.edge_um = travel
    assert axles.turn(sign, sign, sign).moved == sign * moved


@each_direction
@pytest.mark.parametrize(("elapsed", "speed"), [(10000, 400000), (20000, 200000), (40000, 100000)])
def test_the_greatest_readings(elapsed, speed, sign):
    assert Axles().turn(*[sign * 2000] * 3, elapsed=elapsed, cycles=8).speed == speed


@each_direction
@each_wheel
def test_the_reading_is_the_exact_quotient(wheel, pulses, edge_um, sign):
    axles, chance = Axles((wheel,) * 3, pulses), random.Random(1)
    window = [(0, 20000)] * 8
    for _ in range(500):
        edges, elapsed = chance.randrange(4400000 // edge_um), chance.randint(10000, 40000)
        axles.turn(*[sign * edges] * 3, elapsed=elapsed)
        window = [*window[1:], (min(edges * edge_um, 4000000), elapsed)]
        way_um, time_us = map(sum, zip(*window, strict=True))
        assert axles.channel._odometry.one.reading_mm_s == sign * (way_um * 100 // (time_us // 10))


class Checked(ast.NodeTransformer):
    """Passes the result of every operator through `small`."""

    def visit_BinOp(self, node):
        return ast.Call(ast.Name("small", ast.Load()), [self.generic_visit(node)], [])

    def visit_AugAssign(self, node):
        return [self.generic_visit(node), *ast.parse(f"small({ast.unparse(node.target)})").body]


def small(value):
    assert not isinstance(value, int) or abs(value) < 2**30
    return value


@pytest.fixture
def checked_channel(monkeypatch):
    """The class `Channel` of a second copy of the package, which asserts that each intermediate value is small."""
    usual = SourceFileLoader.exec_module

    def exec_module(loader, module):
        if not module.__name__.startswith("channel_a"):
            return usual(loader, module)
        tree = ast.fix_missing_locations(Checked().visit(ast.parse(loader.get_source(module.__name__))))
        module.small = small
        exec(compile(tree, "<checked>", "exec"), vars(module))

    with monkeypatch.context() as patch:
        patch.setattr(SourceFileLoader, "exec_module", exec_module)
        for name in [name for name in sys.modules if name.startswith("channel_a")]:
            patch.delitem(sys.modules, name)
        return importlib.import_module("channel_a.sop").Channel


@pytest.mark.req("SYS-2")
@each_wheel
def test_no_intermediate_value_reaches_2_to_the_30(checked_channel, wheel, pulses, edge_um):
    channel = checked_channel(wheel, wheel, wheel, pulses, 350, 40, 100)
    chance, edges = random.Random(2), [0, 0, 0]
    legs = [(120, [0] * 3), (300, [-32768] * 3), (40, [32767] * 3)]
    legs += [(12, chance.choices([0, 32767, -32768, 400], k=3)) for _ in range(40)]
    for cycles, changes in legs:
        elapsed, contacts = chance.choice([10000, 39999]), chance.choice([0x22, 0x26, 0x2A])
        for _ in range(cycles):
            edges = [(counter + change) % 65536 for counter, change in zip(edges, changes, strict=True)]
            mine = measure(channel, elapsed, chance.getrandbits(28), 28, edges, contacts=contacts)
            assert decide(channel, mine, mine).speed <= 400000
