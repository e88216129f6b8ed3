"""What every layer of the host shares: names, records as types, trains as data, and what a system is."""
