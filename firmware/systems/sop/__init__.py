"""SOP on a board: its fitting, the loop's driver, the far cab's link, and the autopilot (`ato/`)."""
