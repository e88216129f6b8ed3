from collections import Counter
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given, settings

import channel_a
import channel_b
from hil.systems.sop.decoder_evidence.rates import message, spectrum
from hil.systems.sop.decoder_evidence.section import FRAGILE
from hil.telegram import strategies
from hil.telegram.codec import SOP2W_UNKNOWN_LENGTH_M, STEPS, Page, Step, encode, from_message, p_value, step_kmh
from hil.telegram.reference import feed_text
from hil.telegram.shaping import NEIGHBOURS_ALLOWED, is_robust, shaped, to_send

pytestmark = pytest.mark.req("TEL-7")


def heard_with_one_bit_wrong_in_every_copy(make, telegram):
    bits = encode(telegram)
    streams = ((bits[:at] + "10"[int(bits[at])] + bits[at + 1 :]) * 4 for at in range(len(bits)))
    return {from_message(heard) for stream in streams if (heard := feed_text(make(), stream)) >> 26 == 3}


@pytest.mark.parametrize("make", [channel_a.Decoder, channel_b.Decoder])
def test_one_recurring_error_turns_40_into_70_unless_the_telegram_is_shaped(make):
    [false] = heard_with_one_bit_wrong_in_every_copy(make, FRAGILE)
    assert (FRAGILE.step, false.step, false.address) == ("40", "70", FRAGILE.address)
    assert not heard_with_one_bit_wrong_in_every_copy(make, shaped(FRAGILE))


@settings(derandomize=True, deadline=None, database=None)
@given(strategies.telegrams())
def test_the_rule_agrees_with_the_count_of_the_evidence(telegram):
    near = spectrum(telegram, telegram.format)
    limits = NEIGHBOURS_ALLOWED[telegram.format]
    assert is_robust(telegram) == all(near[errors] <= allowed for errors, allowed in limits.items())


@pytest.mark.parametrize("format", STEPS)
@pytest.mark.long
def test_a_substitute_keeps_all_that_is_vital(format):
    telegrams = (message(format, number * 2654435761) for number in range(2000))
    fragile = [each for each in telegrams if not is_robust(each) and not getattr(each, "page", 0)]
    assert len(fragile) > 10
    for wanted in set(fragile):
        sent = shaped(wanted)
        assert is_robust(sent) or (sent, format, sent.next) == (wanted, "sop2w", "0n")
        assert shaped(sent) == sent
        if isinstance(wanted, Page):
            assert replace(sent, value=wanted.value) == wanted
            assert sent.slope == wanted.slope
            assert (
                wanted.length_m - 30 <= sent.length_m <= max(wanted.length_m, 20)
                or sent.value == SOP2W_UNKNOWN_LENGTH_M
            )
        else:
            assert replace(sent, next=wanted.next, free=wanted.free) == wanted
            assert sent.free <= max(wanted.free, 2)
            assert (sent.next == "0n") == (wanted.next == "0n")
            assert None in (sent.next, wanted.next) or step_kmh(sent.next) <= step_kmh(wanted.next)


def test_a_page_for_ato_has_no_substitute():
    page = next(page for value in range(1024) if not is_robust(page := Page(66, value, page=2)))
    assert shaped(page) == page
    with pytest.raises(ValueError, match="no substitute"):
        to_send(page)


@pytest.mark.long
def test_a_shorter_p_keeps_its_slope():
    values = (*range(320, 324), *range(640, 644), *range(960, 1024, 3))
    fragile = [page for address in range(256) for value in values if not is_robust(page := Page(address, value))]
    assert {page.slope for page in fragile} == {0, 1, 2}
    for page in fragile:
        sent = shaped(page)
        assert is_robust(sent) and sent.slope == page.slope and sent.length_m <= page.length_m


@pytest.mark.parametrize(("length_m", "slope"), [(320, 0), (-1, 1), (100, 3)])
def test_a_length_cannot_spill_into_the_slope(length_m, slope):
    with pytest.raises(ValueError, match="a P holds"):
        p_value(length_m, slope)


@pytest.mark.long
def test_what_sop2w_sends_where_an_announced_0n_is_not_robust():
    fallbacks = Counter()
    for address, step, doors in product(range(256), STEPS["sop2w"], range(4)):
        wanted = Step(address, step, "sop2w", doors, "0n")
        sent = to_send(wanted)
        assert is_robust(sent) and replace(sent, step=step, next="0n") == wanted
        if sent != wanted:
            assert (sent.next == "0n") == (step != "0n")
            fallbacks[step, sent.step, doors > 0] += 1
    assert fallbacks == {
        ("85", "76", False): 2,
        ("76", "58", False): 1,
        ("0n", "0n", False): 1,
        ("85", "76", True): 8,
        ("76", "58", True): 5,
        ("58", "35", True): 5,
        ("35", "20", True): 2,
        ("20", "0", True): 2,
        ("0", "0n", True): 4,
        ("0n", "0n", True): 9,
    }


@pytest.mark.slow
@pytest.mark.parametrize("format", STEPS)
def test_every_step_has_a_robust_form(format):
    """These have the least to give up, and every other telegram's substitutes include theirs."""
    orders = range(8 if format == "sop3" else 1)
    outlooks = ("0p", "0n") if format == "sop3" else ("0",)
    for address, step, doors, following, order in product(range(256), STEPS[format], range(4), outlooks, orders):
        assert is_robust(shaped(Step(address, step, format, doors, following, 0, order)))


@pytest.mark.slow
def test_every_p_has_a_robust_form():
    pages = [
        Page(address, p_value(0, slope)) for address in range(256) for slope in range(3)
    ]  # every length's last way
    pages += [Page(address, length_m, "sop2w") for address in range(256) for length_m in range(0, 320, 10)]
    assert [page for page in pages if not is_robust(shaped(page))] == []
