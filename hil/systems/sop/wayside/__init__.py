"""The stationary half of SOP: lines, the step cascade, station computers and transmitters."""
