import pytest

from firmware.tiu import DATA, new_frame
from hil.cab.display import Display
from hil.cab.drive import Drive
from hil.systems.sop.keys import Keys
from hil.tiu.signals import database
from tests.support import SOP, scenario


def picture_after(seconds, **keys):
    display = Display(SOP, [])
    with Drive(scenario(start={"step": 60}), "cpython") as drive:
        drive.apply(Keys(**keys))
        while drive.t_s < seconds:
            drive.step()
            display.hear(drive.rigs[0].cabling.frames)
        return display.picture(), drive.rows[0]


@pytest.mark.req("CAB-1")
@pytest.mark.parametrize(
    ("keys", "lit", "shown"),
    [
        ({"next_step": 35}, "ready reception", {"limit_kmh": 60, "next_kmh": 35, "block": 1, "mode": "TR"}),
        ({"loop": "silent"}, "ready", {"limit_kmh": 60, "next_kmh": None}),
        ({"step": "0n"}, "ready reception traction_cut", {"stop": "0n", "reason": "stop_0n"}),
        ({"step": "0p", "p20": True}, "ready reception p20", {"limit_kmh": 20}),
        ({"platform": "left"}, "ready reception doors_left", {}),
        ({"test_button": True}, "test reception traction_cut service_brake emergency_brake", {"reason": "self_test"}),
        ({"channel_b": "off"}, "failed traction_cut service_brake emergency_brake", {"reason": "link_silent"}),
        ({"mode": "TN"}, "reception", {"mode": "TN"}),
    ],
)
def test_lamps_and_numbers(keys, lit, shown):
    picture, _ = picture_after(1.2, **keys)
    assert {name for name, on in picture["lamps"].items() if on} == set(lit.split())
    assert shown.items() <= picture.items()


@pytest.mark.req("CAB-1")
def test_the_speed_is_the_firmwares_and_not_the_truth():
    picture, row = picture_after(4, driver="power", tacho1=1.5, tacho2=1.5, tacho3=1.5)
    assert picture["speed_kmh"] == round(row.measured_kmh, 1) > row.speed_kmh * 1.3


@pytest.mark.req("CAB-1")
@pytest.mark.parametrize("keys", [{"can": "cut"}, {"channel_a": "frozen", "channel_b": "frozen"}])
def test_without_frames_it_fails_within_100_ms(keys):
    display = Display(SOP, [])
    with Drive(scenario(start={"step": 60}), "cpython") as drive:
        display.hear(drive.rigs[0].cabling.frames)
        assert display.picture()
        drive.apply(Keys(**keys))
        for _ in range(5):
            drive.step()
            display.hear(drive.rigs[0].cabling.frames)
    assert display.picture() is None


@pytest.mark.req("CAB-2")
def test_atos_part_shows_its_frame_and_goes_when_its_counter_stops():
    message = database(SOP).get_message_by_name("AtoCab")
    signals = {"NextStation": 1, "ArrivalTime": 45296, "Correction": -15, "DoorSide": 2, "Ready": 1, "TimeToDepart": -4}
    frame = new_frame(message.frame_id)
    frame[DATA:] = message.encode({signal.name: 0 for signal in message.signals} | signals)
    display, shown = Display(SOP, ["Harbour", "Mill"]), []
    with Drive(scenario(), "cpython") as drive:
        while drive.t_s < 1.1:
            drive.step()
            display.hear([*drive.rigs[0].cabling.frames, bytes(frame)])
            shown.append(display.picture()["ato"])
    assert shown[0] == {
        "station": "Mill",
        "arrival_s": 45296,
        "correction_s": -15,
        "door_side": "right",
        "ready": True,
        "depart_in_s": -4,
    }
    assert shown[-1] is None


@pytest.mark.long
@pytest.mark.req("CAB-1")
def test_a_fast_train_is_shown_from_the_motion_frames():
    display, start = Display(SOP, []), {"mode": "TN", "driver": "power", "gradient_permil": -80}
    with Drive(scenario(train={"stock": "high-speed"}, start=start), "cpython") as drive:
        while drive.rows[0].speed_kmh < 245 and drive.t_s < 200:
            drive.step()
        display.hear(drive.rigs[0].cabling.frames)
        assert display.picture()["speed_kmh"] == round(drive.rows[0].measured_kmh, 1) > 240
