from tests.contract import suite
from tests.systems.sop.histories import Loops


class TestSop(suite.Contract):
    NAME = "sop"
    TRACK = Loops
    START = {"step": 60}
