"""SOP in `atp cab`."""

from pathlib import Path

from hil.cab.part import HERE, Cab, HeldButton, Tool
from hil.systems.sop.cab import display, switches, track

CAB = Cab(
    line="riverside",
    stand={"step": 60},
    line_keys=lambda line: {"turnback": line.turnback is not None},
    saved_line_keys=lambda world: {"turnback": world.turnback is not None},
    boards={"far_cab": True},
    frames=["Cab"],
    lamps=display.LAMPS,
    values=display.values,
    readouts=display.READOUTS,
    rows={"ato": display.ATO_ROW},
    next_limit=True,
    bar_m=300,  # the longest block
    buttons=[HeldButton("p20", "P20", ["v"])],
    modes={
        "TN": "Protection off",
        "TR": "Manual, protected",
        "TA": "Automatic, protected",
        "TB": "20 km/h with P20, no track data",
        "TBN": "Turnback",
    },
    drivers={"ato": "ATO"},
    hears=track.hears,
    switches=switches.switches,
    panels={"ato": "ATO"},
    example="gap_m = 25",
    draw=track.draw,
    tools=[
        Tool("differs", "a transmitter fault", {"transmitter": {"at_m": HERE, "state": "differs"}}),
        Tool("reset", "a transmitter reset", {"transmitter": {"at_m": HERE, "state": "reset"}}),
    ],
    static=Path(__file__).with_name("static"),
)
