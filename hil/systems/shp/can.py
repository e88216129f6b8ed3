"""SHP's signals on the CAN bus: what the cab shows and sounds."""

from cantools.database.can import Message

from firmware.systems.shp import words as w
from hil.tiu.signals import SYSTEMS_WORD_AT, signal, status_flag

_PROMPTS = {
    "MagnetLamp": w.MAGNET_LAMP,
    "VigilanceLamp": w.VIGILANCE_LAMP,
    "Horn": w.HORN,
    "AwaitsRelease": w.AWAITS_RELEASE,
}

ORDERS = [
    status_flag("SensorSound", w.SENSOR_SOUND),
    *(signal(name, SYSTEMS_WORD_AT + bit.bit_length() - 1) for name, bit in _PROMPTS.items()),
]
MESSAGES: list[Message] = []
