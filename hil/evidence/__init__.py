"""The figures that `make evidence` rebuilds, for the platform and for each system. `sections.py` lists them."""
