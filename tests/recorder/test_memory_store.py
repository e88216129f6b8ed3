"""The cases of memory_probe.py, which holds their assertions."""

import pytest

CASES = (
    "power_cycles room_for_a_day full no_renewal_after_the_watchdog torn a_program_that_takes_nothing unknown_version "
    "no_room_to_renew no_room_at_all cut_while_renewing"
)


@pytest.mark.req("SUP-7")
@pytest.mark.parametrize("case", CASES.split())
def test_the_memory_word_in_flash(micropython, case):
    micropython("memory_probe.py", case)
