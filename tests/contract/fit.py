"""The contract's tests of how a system's codes, words, records and images fit the platform."""

import cantools
import pytest

from firmware import settings
from firmware.bench import protocol
from firmware.pico.integrity import FOLDER
from firmware.tiu import MOTION_ID
from hil.boards.images import CHANNELS, KINDS, build_image
from hil.bundled import scenario_paths
from hil.core import names
from hil.core.pins import shifted_inputs
from hil.core.system import systems
from hil.core.vehicle import Vehicle
from hil.tiu.signals import dbc_text

SYSTEMS_REASONS = {4, 11, *range(13, 18), *range(20, 32)}


def strangers(image, channel, system):
    """An image's modules that are not the platform's, the system's or a family's, or are of the other channel."""
    found = []
    for path in (path.removeprefix(f"{FOLDER}/") for path in image if path.endswith(".mpy")):
        match path.split("/"):
            case [package, folder, _, *_] if package == f"channel_{channel}":
                belongs = folder in ("core", system.package) or folder.startswith("_")
            case ["firmware", "systems", folder, *_]:
                belongs = folder == system.package or folder.startswith("_")
            case [package, *_]:
                belongs = package in ("firmware", "comparator")
        found += [] if belongs else [path]
    return found


class InThePlatform:
    @property
    def others(self):
        return [other for other in systems().values() if other is not self.system]

    @pytest.mark.req("SYS-1")
    def test_its_code_and_its_scenarios_names_are_its_own(self):
        low, high = settings.RANGES[settings.SYSTEM]
        assert low <= self.system.code <= high
        for other in self.others:
            assert other.code != self.system.code
            assert not scenario_paths(other).keys() & scenario_paths(self.system).keys()

    @pytest.mark.req("SYS-1")
    def test_its_reasons_modes_and_contacts_are_from_the_systems_ranges(self):
        system = self.system
        assert system.reasons.keys() <= SYSTEMS_REASONS
        assert 2 <= len(system.modes) <= 7
        assert not system.contacts.keys() & shifted_inputs().keys()
        for words in system.words.values():
            assert len(set(words)) == len(words)
        assert all(meaning for _, meaning in system.reasons.values())
        assert not {name for name, _ in system.reasons.values()} & names.MEANINGS.keys()

    @pytest.mark.req("SYS-1")
    def test_its_records_fit_the_bench_protocol(self):
        fitting = self.system.fitting
        inputs, measurement, decision = fitting.RECORD_WORDS
        assert 10 <= inputs <= protocol.MEASURE_LINK - protocol.MEASURE_INPUTS
        assert 8 <= decision <= protocol.DECIDED_LINK - protocol.DECIDED_DECISION
        assert measurement >= 7 and self.system.frame_words <= protocol.NUMBER - protocol.DECIDE_FRAME
        assert len(fitting.REPORTED_WORDS) == 3 and all(0 <= word < decision for word in fitting.REPORTED_WORDS)
        assert all(rule.word < self.system.decision_at for rule in fitting.tolerances())
        if link := fitting.Link and fitting.Link(1):
            assert len(link.incoming) < protocol.MEASURE_CAN - protocol.MEASURE_LINK
            assert len(link.outgoing) < protocol.DECIDED_CAN - protocol.DECIDED_LINK

    @pytest.mark.req("SYS-4", "TIU-1")
    def test_its_dbc_file_builds_and_has_every_frame_that_a_board_sends(self):
        described = {each.frame_id for each in cantools.database.load_string(dbc_text(self.system), "dbc").messages}
        for design_speed_kmh in range(20, 351):
            sent = [identifier for identifier, _ in self.system.fitting.can_frames(design_speed_kmh)]
            assert len(sent) <= 2 and {each + identity for each in sent for identity in (1, 2)} <= described
        assert MOTION_ID in sent

    @pytest.mark.req("SYS-1", "CMP-1")
    @pytest.mark.parametrize("kind", KINDS)
    @pytest.mark.parametrize("channel", CHANNELS)
    def test_an_image_holds_no_other_system_and_nothing_of_the_other_channel(self, channel, kind):
        image = build_image(channel, kind, Vehicle().settings(self.system).values())
        assert f"{FOLDER}/channel_{channel}/{self.system.package}/__init__.mpy" in image
        assert strangers(image, channel, self.system) == []
