"""What the two channels agree to have heard."""

import pytest

from tests.channel_a.encoder import p, step, thrice, twice
from tests.channel_a.rig import ACTIVE, TBN, Train, activated_train, measure, ready_train

pytestmark = pytest.mark.req("ODO-3")
STEP = step(7, 60)


def test_contacts_and_the_relayed_word_are_copied():
    assert measure(Train().channel, contacts=0xA5C3, relayed=-1)[3:] == (-1, 0xA5C3, 0, 0)


@pytest.mark.parametrize(
    ("one", "other", "agreed"),
    [
        (thrice(STEP), thrice(STEP), thrice(STEP)),
        (thrice(STEP), twice(STEP), twice(STEP)),
        (thrice(STEP), thrice(STEP ^ 1), 0),
        (thrice(1 << 25), thrice(0), 0),
        (thrice(0), 0, 0),
    ],
)
def test_a_word_counts_only_if_both_have_its_message(one, other, agreed):
    for mine, theirs in (one, other), (other, one):
        assert Train().run(heard=mine, relayed=thrice(5), theirs={"heard": theirs}).telegram == agreed
        assert Train(switch=TBN).run(heard=thrice(5), relayed=mine, theirs={"relayed": theirs}).telegram == agreed


@pytest.mark.parametrize(("mine", "theirs"), [(-1, thrice(STEP)), (thrice(STEP), -1), (-1, -1)])
def test_the_far_cab_link_is_down_if_either_says_so(mine, theirs):
    decision = ready_train(switch=TBN).run(relayed=mine, theirs={"relayed": theirs})
    assert (decision.telegram, decision.reason) == (0, "far_cab_link")


def test_a_hold_forgets_the_step_and_the_pending_p():
    train = activated_train(length_m=30)
    train.hear(thrice(p(8)))
    train.hold()
    decision = train.run()
    assert (decision.limit, decision.step, decision.status) == (0, -1, ACTIVE)
    assert train.hear(thrice(step(8, 60))).status == 0
