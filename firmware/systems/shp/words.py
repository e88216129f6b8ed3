"""Names for SHP's words and bits in a channel's records (docs/systems/shp/channel.md)."""

# Input record
IN_DIPS = 1
LINE_HIGH = 32  # a contact

# Measurement record
EVENT = 2

# Decision record
SENSOR_SOUND = 4  # in the status
PROMPTS = 8

# Prompts
MAGNET_LAMP = 1
VIGILANCE_LAMP = 2
HORN = 4
AWAITS_RELEASE = 8
