# SPDX-License-Identifier: GPL-3.0-or-later
"""The publishing rule, checked by counting."""

import numpy as np
import pytest
from gnuradio import uep
from rooms import Broadcast, traffic

IDLE_SLOTS = 16_000


@pytest.fixture(scope="module")
def idle_lamp(v2x45):
    return Broadcast(v2x45, [v2x45.id_of("idle")] * IDLE_SLOTS, sps=2)


@pytest.mark.parametrize("esn0_db", [-2, 0, 2])
def test_looser_budgets_are_kept_and_spent(idle_lamp, esn0_db):
    false = {
        budget: idle_lamp.hear(idle_lamp.x, esn0_db, min_confidence=0, false_budget=budget).false
        for budget in (1e-2, 1e-3, uep.DEFAULT_FALSE_BUDGET)
    }
    assert all(count <= budget * IDLE_SLOTS for budget, count in false.items()), false
    assert false[1e-2] >= 3, "the rule is far stricter than it was asked to be"


def test_a_weak_signal_loses_little(v2x45):
    broadcast = Broadcast(v2x45, np.random.default_rng(0).integers(64, size=10_000), sps=2)
    tally = broadcast.hear(broadcast.x, 5)
    assert tally.lost <= 4e-4
    assert tally.false == 0


def test_min_confidence_trades_losses_for_wrong_commands(v2x45):
    broadcast = Broadcast(v2x45, traffic(v2x45, 2500), sps=2)
    unchecked, usual, strict = (
        broadcast.hear(broadcast.x, 2, min_confidence=least) for least in (None, 5, 15)
    )
    assert unchecked.lost < usual.lost < strict.lost
    assert unchecked.false > 5 * max(usual.false, 1)
    assert min(command["confidence"] for command in strict.heard) >= 15


@pytest.mark.parametrize("budget", [0, -1, 2, np.nan])
def test_a_budget_is_a_chance(v2x45, budget):
    with pytest.raises(ValueError, match="budget"):
        uep.receiver(v2x45, 48_000, 6_000, false_budget=budget)
