"""What a scenario has done to a run on a line."""

from hil.systems.sop.keys import Keys


class History:
    """What has been done to a run so far."""

    def __init__(self) -> None:
        self.had_fault = False
        self.skipped: set[str] = set()
        """The stations that a train has been told to run through, in lower case."""

    def apply(self, keys: Keys) -> None:
        self.had_fault = self.had_fault or bool(keys.equipment_fault())
        self.skipped.update(name.lower() for name in keys.skip or ())
