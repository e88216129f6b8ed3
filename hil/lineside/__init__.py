"""A line worked by signals beside the track, for any system that watches over a driver who obeys them."""
