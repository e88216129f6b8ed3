"""SHP on a board: its fitting, and the driver of its sensor, lamp and horn."""
