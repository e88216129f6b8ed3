"""The memory word across a boot, on both virtual back ends."""

from contextlib import closing
from pathlib import Path
from struct import unpack_from

import pytest

from comparator import frame
from firmware.memory_format import LOST, NOTHING
from firmware.records import IN_EDGES, STATUS
from firmware.systems.sop.words import BARRED, BLOCK, HEARD
from hil.backends import process
from hil.backends.cpython import InProcessBoard
from hil.backends.micropython import _ProcessBoard
from hil.bench.session import Session
from hil.campaign.boards import _Board
from hil.core.system import System
from tests.support import SOP, needs_micropython, scenario, settings

pytestmark = pytest.mark.req("SUP-7")

BACK_ENDS = ["cpython", pytest.param("micropython", marks=needs_micropython)]
WORD = 18 | 18 << 11


@pytest.fixture
def stand_in(monkeypatch):
    here = Path(__file__).parent
    monkeypatch.syspath_prepend(here)
    monkeypatch.setattr(process, "_IMPORT_PATH", f"{process._IMPORT_PATH}:{here}")
    monkeypatch.setattr(System, "program", lambda system, identity: "stand_in_channel")


@pytest.fixture(params=BACK_ENDS)
def board(request, stand_in):
    with closing(InProcessBoard(SOP, 1) if request.param == "cpython" else _ProcessBoard("A", SOP, 1)) as made:
        yield made


def run_cycle(board, word):
    """Gives what the stand-in channel was restored with."""
    inputs = [0] * SOP.fitting.RECORD_WORDS[0]
    inputs[IN_EDGES] = word
    board.begin_measure(inputs, (), None)
    [restored] = unpack_from("<i", board.end_measure(), 4 * (frame.MEASUREMENT + HEARD))
    board.begin_decide(None, 0)
    board.end_decide()
    return restored


def boot(board, word, wipe=False):
    board.boot(settings(), 0, wipe)
    return run_cycle(board, word)


def test_only_a_board_that_has_stored_a_word_restores_one(board):
    assert boot(board, 0, wipe=True) == NOTHING
    assert boot(board, WORD | 5 << 20) == NOTHING
    assert boot(board, 0) == WORD
    assert boot(board, WORD) == 0
    assert boot(board, 0, wipe=True) == NOTHING


def test_a_torn_file_restores_as_barred(board):
    boot(board, 18, wipe=True)
    path = Path(board._folder.name, "memory")
    path.write_bytes(path.read_bytes()[:-1])
    assert boot(board, LOST) == LOST
    assert boot(board, 18) == LOST
    assert boot(board, 18) == 18


def test_a_forked_board_leaves_its_parents_word_alone(stand_in, tmp_path):
    with closing(_Board(SOP, 1)) as board:
        boot(board, 18, wipe=True)
        parents = Path(board._folder.name, "memory")
        before = parents.read_bytes()
        board.move_to(str(tmp_path))
        run_cycle(board, WORD)
        assert boot(board, WORD) == WORD and parents.read_bytes() == before
        board._shared.cleanup()


@pytest.mark.parametrize("backend", BACK_ENDS)
@pytest.mark.parametrize("step", ["0n", "0p"])
def test_a_0n_and_the_block_outlast_the_power_of_both_boards(backend, step):
    with Session(scenario(start={"step": step}), backend) as session:
        [rig] = session.rigs
        block, rig.trackside.telegram = rig.decision[BLOCK], None
        for state, cycles in (("off", 5), ("ok", 100)):
            rig.faults.channels[:] = [state] * 2
            for _ in range(cycles):
                rig.supervise()
        assert rig.decision[BLOCK] == block >= 0
        assert bool(rig.decision[STATUS] & BARRED) == (step == "0n")
