"""The contract, as one class."""

from hil.bundled import scenario_paths
from hil.core.system import find_system
from tests.contract.bench import OnTheBench
from tests.contract.channels import InTheChannels
from tests.contract.fit import InThePlatform


class Contract(InThePlatform, InTheChannels, OnTheBench):
    """A subclass gives these, and overrides no test."""

    NAME: str
    """As `atp systems` lists it."""
    TRACK: type
    """Its subclass of `histories.Track`."""
    START: dict
    """The keys of `[start]` with which a train on the test stand may run."""
    AFTER_POWER_UP: list[dict] = []
    """The events, within the first 2 s, of a driver who must answer the equipment before it tests itself."""

    @property
    def system(self):
        return find_system(self.NAME)

    def pytest_generate_tests(self, metafunc):
        if "bundled" in metafunc.fixturenames:
            metafunc.parametrize("bundled", scenario_paths(self.system))
