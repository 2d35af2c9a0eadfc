# SPDX-License-Identifier: GPL-3.0-or-later
"""An input with several channels or parts gives one stream of commands."""

import warnings
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import light
import numpy as np
import pytest
import soundfile
from gnuradio import uep
from gnuradio.uep.link.branches import BranchReceiver
from gnuradio.uep.link.events import Missed, Status
from gnuradio.uep.link.receiving import Listener
from gnuradio.uep.recordings import open_recording
from gnuradio.uep.recordings.samples import in_memory
from rooms import Broadcast, Presses
from support import cli_here, random_code

ROAD = uep.load("road45")
STEADY = uep.load("steady45")
RATES = light.SAMP_RATE, light.SYMBOL_RATE
IDLE, BRAKE, HELLO = map(ROAD.id_of, ("idle", "brake", "hello"))
URGENT = ROAD.levels[4].first  # it has 12 copies


def generated(n, copies):
    words = random_code(n, n, [6, 4, 3]).words()
    return uep.Codebook.from_words(words, messages=[[], [], ["idle"]]).with_copies(copies)


def on_air(code, presses, address=0):
    """Its first press is in slot 0 of frame 4."""
    copies = [1 if id_ == code.id_of("idle") else code.level_of(id_).copies for id_ in presses]
    return Broadcast(code, np.repeat(presses, copies), lead_in=4, address=address)


def during(air, *spans):
    """True from one slot's start to another's, which count from the first press."""
    starts = np.r_[air.starts[4 * (360 // air.code.n) :], np.inf, 0]
    return np.any([(starts[a] <= air.t) & (air.t < starts[b]) for a, b in spans], axis=0)


START, END = -1, -2  # of the recording, for `during`


def channels(air, *lights, seed=0):
    """The first is the clearest, so it is followed first."""
    return np.column_stack([air.with_noise(x, 22 - 3 * c, seed + c) for c, x in enumerate(lights)])


class Heard:
    def __init__(self, code, samples, **options):
        recording = in_memory(samples.reshape(len(samples), -1), light.SAMP_RATE)
        events = list(Listener(code, light.SYMBOL_RATE, **options).from_recording(recording))
        self.commands = [vars(event) for event in events if isinstance(event, uep.Command)]
        self.ids = light.ids_of(self.commands)
        self.missed = {event.branch for event in events if isinstance(event, Missed)}
        self.statuses = [event for event in events if isinstance(event, Status)]
        self.branches = list(dict.fromkeys(each.branch for each in self.statuses if each.is_locked))
        self.unreadable = self.statuses[-1].unreadable

    def of_lamp(self, number):
        return [command["id"] for command in self.commands if command["lamp"] == number]


def test_a_change_of_channel_doubles_no_press_and_keeps_the_lamp():
    air = Presses(ROAD, 20)
    left = air.t % 0.7 < 0.35
    stereo = np.c_[air.with_noise(air.x * left, 15), air.with_noise(air.x * ~left, 15, 1)]
    np.savez("a.npz", y=stereo, fs=48000)
    events = list(Listener(ROAD, 6000).from_recording(open_recording(Path("a.npz"))))
    heard = [vars(event) for event in events if isinstance(event, uep.Command)]
    assert air.tell(heard) == (0, 0, 0)
    branches = {event.branch for event in events if isinstance(event, Status)}
    assert branches >= {"channel 0", "channel 1"}
    assert {command["lamp"] for command in heard} == {0}


@pytest.mark.parametrize(
    ("code", "level"),
    [
        (ROAD, 0),
        (ROAD, 3),
        (ROAD, 4),
        (ROAD, 5),
        (generated(32, [1, 3, 7]), 2),
        (generated(100, [1, 2, 5]), 1),
        (STEADY, 0),
        (STEADY, 5),
        (generated(100, [1, 2, 5]).with_air_format(2), 1),
    ],
)
def test_a_change_at_any_moment_of_presses_in_a_row_gives_each_once(code, level):
    group, rng = code.levels[level], np.random.default_rng(level)
    sent = [group.first + group.size - 1] * 3
    air = on_air(code, sent)
    presses = air.t[during(air, (0, 3 * group.copies))]
    for dark in rng.uniform(presses[0], presses[-1], 5):
        heard = Heard(code, channels(air, air.x * (air.t < dark), air.x))
        assert (heard.ids, heard.unreadable, heard.missed) == (sent, 0, set())
        assert heard.branches == ["channel 0", "channel 1"]


@pytest.mark.parametrize(
    ("left_dark", "right_dark"),
    [
        ([(9, 11)], [(0, 6), (22, END)]),  # the right gives the second press late
        ([(0, 5), (16, END)], [(1, 8)]),  # the left takes the second's start for a copy
        ([(0, 5), (16, END)], [(0, 7)]),
    ],
)
def test_a_channel_that_heard_a_press_late_hides_no_other(left_dark, right_dark):
    air = on_air(ROAD, [URGENT] * 3)
    lights = (air.x * ~during(air, *dark) for dark in (left_dark, right_dark))
    assert Heard(ROAD, channels(air, *lights)).ids == [URGENT] * 3


def test_a_press_that_another_has_cut_short_hides_no_later_one():
    air = Broadcast(ROAD, [URGENT] * 2 + [HELLO] * 7 + [URGENT] * 12, lead_in=4)
    lights = air.x * during(air, (START, 9)), air.x * ~during(air, (0, 3))
    assert Heard(ROAD, channels(air, *lights)).ids == [URGENT, *[HELLO] * 7, URGENT]


@pytest.mark.parametrize("seconds", [0.01, 0.03, 0.1, 0.2])
def test_a_lamp_that_pauses_and_goes_on_in_another_channel_doubles_no_press(seconds):
    air = on_air(ROAD, [BRAKE, *[IDLE] * 16, BRAKE])
    before, pause = during(air, (START, 14)), np.zeros(int(seconds * light.SAMP_RATE))
    lights = np.r_[air.x * before, pause], np.r_[pause, air.x * ~before]
    heard = Heard(ROAD, channels(air, *lights))
    assert (heard.of_lamp(0), heard.of_lamp(1)) == ([BRAKE], [BRAKE])


@pytest.mark.parametrize("seconds", [0.01, 0.1, 0.2])
@pytest.mark.parametrize("stops", [[5], [5, 33]])
def test_a_lamp_with_an_address_keeps_its_number_through_pauses_and_changes(stops, seconds):
    air = on_air(STEADY, [BRAKE, *[IDLE] * 16] * 3, address=7)
    parts = [air.x[during(air, span)] for span in pairwise([START, *stops, END])]
    pause = np.zeros(int(seconds * light.SAMP_RATE))
    lights = (
        np.concatenate([np.r_[x * (turn % 2 == channel), pause] for turn, x in enumerate(parts)])
        for channel in (0, 1)
    )
    assert Heard(STEADY, channels(air, *lights)).of_lamp(0) == [BRAKE] * 3


def busy(code, seed):
    """Presses of every level, often twice in a row."""
    rng = np.random.default_rng(seed)
    levels = [code.levels[at] for at in rng.integers(len(code.levels), size=20)]
    ids = [level.first + level.size - 1 - int(rng.integers(2)) for level in levels]
    return np.repeat(ids, rng.integers(1, 3, len(ids))).tolist()


@pytest.mark.parametrize("seed", range(15))
def test_quick_changes_keep_the_order_and_count_each_loss(seed):
    rng = np.random.default_rng(seed)
    code = [ROAD, generated(32, [1, 3, 7]), generated(100, [1, 2, 5])][seed % 3]
    code = code.with_air_format(1 + seed // 12)
    sent = busy(code, seed)
    air = on_air(code, sent)
    turns = (np.searchsorted(0.3 + rng.exponential(0.1, 99).cumsum(), air.t) for _ in range(3))
    lights = (air.x * ((turn % 2 == 0) | (air.t > air.t[-1] - 0.2)) for turn in turns)
    heard = Heard(code, channels(air, *lights, seed=seed))
    assert light.is_subsequence(heard.ids, sent)
    assert np.all(np.diff([command["time"] for command in heard.commands]) > 0)
    assert len(sent) - len(heard.ids) <= heard.unreadable


@pytest.mark.parametrize(("code", "level"), [(ROAD, 0), (ROAD, 3), (ROAD, 4), (STEADY, 3)])
@pytest.mark.parametrize("seed", range(4))
def test_a_turning_phase_gives_no_command_again_or_late(code, level, seed):
    air = Presses(code, 12, level, seed)
    z = (air.x - 0.5) * np.exp(2j * np.pi * (2 * air.t + seed / 9))
    heard = Heard(code, air.with_noise(z.real, 15, seed) + 1j * air.with_noise(z.imag, 15, 9))
    lost, doubled, false = air.tell(heard.commands)
    assert (doubled, false) == (0, 0)
    assert lost <= heard.unreadable
    assert np.all(np.diff([command["time"] for command in heard.commands]) > 0)


def test_a_change_gives_no_command_from_a_slot_that_was_read_as_idle():
    air, misread = (on_air(ROAD, [IDLE] * 6 + [id_] + [IDLE] * 30) for id_ in (IDLE, HELLO))
    heard = Heard(ROAD, channels(air, air.x * during(air, (START, 10)), misread.x))
    assert (heard.ids, heard.branches) == ([], ["channel 0", "channel 1"])


def test_a_clearer_channel_that_locks_later_loses_none_of_the_first_commands():
    air = Broadcast(ROAD, list(range(24)), lead_in=0)
    heard = Heard(ROAD, channels(air, air.x * (air.t > 0.14), air.x))
    assert (heard.ids, heard.missed) == (list(range(24)), set())


def test_the_last_commands_come_from_the_channel_that_still_has_the_light():
    air = on_air(ROAD, list(range(8)))
    stereo = channels(air, air.x * during(air, (START, 3)), air.x)
    assert Heard(ROAD, stereo[during(air, (START, 7))]).ids == list(range(7))


def test_a_loss_just_before_the_end_is_filled_from_the_other_channel():
    air = on_air(STEADY, list(range(8)))
    stereo = channels(air, air.x * during(air, (START, 3)), air.x)
    assert Heard(STEADY, stereo[air.t < air.starts[39] + 0.005]).ids == list(range(7))


def test_a_lamp_that_jumps_just_before_the_end_is_followed():
    air = on_air(ROAD, list(range(16)))
    left = air.x * during(air, (START, 3))
    heard = Heard(ROAD, channels(air, left, air.x - left)[during(air, (START, 12))])
    assert heard.ids[-4:] == [8, 9, 10, 11]
    assert len(heard.ids) + heard.unreadable == 12


def test_a_lock_that_only_copies_keep_does_not_hold_up_the_change():
    air = on_air(ROAD, [IDLE] * 90)
    heard = Heard(ROAD, channels(air, air.x * (air.t < 0.4), air.x))
    assert max(each.time for each in heard.statuses if each.branch == "channel 0") < 0.6


def test_a_loss_that_is_counted_is_not_also_blamed_on_another_lamp():
    air = on_air(ROAD, list(range(24)))
    lights = (air.x * ~during(air, dark) for dark in ((5, 7), (0, 4)))
    heard = Heard(ROAD, channels(air, *lights))
    assert (24 - len(heard.ids), heard.missed) == (heard.unreadable, set())


def test_a_branch_has_not_passed_a_lock_whose_reports_are_on_their_way():
    now = uep.receiver(ROAD, *RATES).status() | {"time": 5.0}
    for counted_until, has_passed in ((0.0, True), (2.0, False)):
        receiver = SimpleNamespace(status=(now | {"counted_until": counted_until}).copy)
        assert BranchReceiver("", {}, receiver).has_passed(4) == has_passed


def test_a_branch_knows_since_when_it_has_read_every_slot():
    branch, since = BranchReceiver("", {}, None), []
    for until, unreadable in ((1, 0), (2, 0), (3, 4), (4, 4)):
        branch.held.append(Status("locked", counted_until=until, unreadable=unreadable))
        branch.pop()
        since.append(branch.unheard_until)
    assert since == [1, 1, 3, 3]


def two_lamps(far_sends):
    near = on_air(ROAD, [BRAKE, *range(40), BRAKE])
    far = np.resize(np.roll(on_air(ROAD, far_sends).x, 1500), len(near.x))
    return near, 0.4 * far


@pytest.mark.parametrize("dark_from", [2, 15, 33, 66])
def test_two_lamps_change_channel_together_and_keep_their_numbers(dark_from):
    sent = [BRAKE, *range(40, 80), BRAKE]
    near, far = two_lamps(sent)
    both = near.x + far
    heard = Heard(ROAD, channels(near, both * during(near, (START, dark_from)), both), lamps=2)
    assert (heard.of_lamp(0), heard.of_lamp(1)) == ([BRAKE, *range(40), BRAKE], sent)
    assert not heard.missed


@pytest.mark.parametrize("right_dark", [(30, 33), (30, 40), (26, 33)])
def test_what_the_weaker_lamp_loses_on_both_channels_is_counted(right_dark):
    sent = [BRAKE, *range(40, 80), BRAKE]
    near, far = two_lamps(sent)
    lights = (near.x + far * ~during(near, dark) for dark in ((30, 33), right_dark))
    heard = Heard(ROAD, channels(near, *lights), lamps=2)
    assert 0 < len(sent) - len(heard.of_lamp(1)) <= heard.unreadable


@pytest.mark.parametrize("others", [range(40, 80), [IDLE] * 9 + [HELLO] + [IDLE] * 30])
def test_a_loss_is_not_filled_from_another_lamps_channel(others):
    air, other = on_air(ROAD, list(range(40))), on_air(ROAD, list(others))
    heard = Heard(ROAD, channels(air, air.x * ~during(air, (10, 12)), np.roll(other.x, 700)))
    assert heard.ids == [*range(10), *range(12, 40)]
    assert (heard.unreadable, heard.missed) == (2, {"channel 1"})


@pytest.mark.parametrize(("address", "late"), [(200, 0), (200, 700), (0, 700)])
def test_another_address_or_another_timing_is_another_lamp(address, late):
    air, other = on_air(STEADY, list(range(40))), on_air(STEADY, list(range(40)), address)
    heard = Heard(STEADY, channels(air, air.x * ~during(air, (10, 12)), np.roll(other.x, late)))
    assert heard.ids == [*range(10), *range(12, 40)]
    assert (heard.unreadable, heard.missed) == (2, {"channel 1"})


def test_a_press_from_one_address_hides_none_from_another():
    air, other = (on_air(STEADY, [IDLE] * 8 + [BRAKE] + [IDLE] * 30, each) for each in (3, 200))
    lights = air.x * during(air, (START, 10)), other.x * during(air, (11, END))
    heard = Heard(STEADY, channels(air, *lights)).commands
    assert [(c["id"], c["lamp"], c["address"]) for c in heard] == [(BRAKE, 0, 3), (BRAKE, 1, 200)]


@pytest.mark.parametrize(
    ("code", "address", "late"), [(STEADY, 200, 0), (STEADY, 0, 1500), (ROAD, 0, 1500)]
)
def test_two_lamps_change_channel_together_whatever_their_addresses_and_formats(
    code, address, late
):
    sent = [BRAKE, *range(20), BRAKE], [BRAKE, *range(40, 60), BRAKE]
    near = on_air(STEADY, sent[0])
    far = on_air(code, [IDLE] * 40 * (code is ROAD) + sent[1] + [IDLE] * 99, address)
    both = near.x + 0.4 * np.roll(far.x, late)[: len(near.x)]
    stereo = channels(near, both * during(near, (START, 15)), both)
    heard = Heard([STEADY, ROAD], stereo, lamps=2)
    assert sorted([heard.of_lamp(0), heard.of_lamp(1)]) == list(sent)
    assert not heard.missed


def a_lamp_on_each(other_code="road45", late=700, other="hello"):
    sent = ("road45", "turn_left"), (other_code, other)
    left, right = (uep.transmit(code, [name, *["idle"] * 20], *RATES) for code, name in sent)
    return np.c_[light.noisy(left, 0, 25), light.noisy(np.roll(right, late), 1, 15)]


@pytest.mark.parametrize(
    ("make", "branch", "remedy"),
    [
        (a_lamp_on_each, "channel 1", {"channel": 1}),
        (lambda: a_lamp_on_each(late=0), "channel 1", {"channel": 1}),
        (lambda: a_lamp_on_each()[:, ::-1], "channel 0", {"channel": 0}),
        (lambda: a_lamp_on_each() @ [1, 1j], "Q", {"part": "q"}),
    ],
)
def test_a_lamp_on_another_channel_is_named_with_a_remedy_that_works(make, branch, remedy):
    ((option, value),) = remedy.items()
    with pytest.warns(UserWarning, match=f"on {branch} were not received.*{option}={value!r}"):
        assert [c.message for c in uep.receive(ROAD, make(), *RATES)] == ["turn_left"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert [c.message for c in uep.receive(ROAD, make(), *RATES, **remedy)] == ["hello"]


@pytest.mark.parametrize("lamp", [{}, {"other_code": "v2x45"}, {"other": "turn_left", "late": 90}])
def test_rx_warns_once_of_a_lamp_on_another_channel(lamp):
    soundfile.write("a.wav", np.tile(a_lamp_on_each(**lamp), (4, 1)) / 3, 48000, "FLOAT")
    done = cli_here("rx --code road45 --symbol-rate 6k --from a.wav")
    (warning,) = (line for line in done.stderr.splitlines() if "not received" in line)
    assert warning.endswith(
        "commands on channel 1 were not received; if another lamp is there, give --channel 1 to "
        "follow it"
    )
