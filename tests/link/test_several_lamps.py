# SPDX-License-Identifier: GPL-3.0-or-later
"""More than one sender on a photodiode."""

import json

import light
import numpy as np
import pytest
import soundfile
from gnuradio import uep
from rooms import Broadcast, Presses, one_pole, resampled, traffic
from scipy import signal
from support import cli_here, random_code

V2X, ROAD = uep.load("v2x45"), uep.load("road45")
DELAYS, CLOCKS = (0, 1240, 2310), (1, 1.0001, 0.985)


class Street:
    """Lamps with a delay and a clock each. A gain may be a function of time."""

    def __init__(self, airs, gains, delays=DELAYS):
        self.lamps = list(zip(airs, delays, CLOCKS, strict=False))
        lights = [np.r_[np.zeros(late), resampled(air.x, k)] for air, late, k in self.lamps]
        self.t = np.arange(max(map(len, lights))) / 48000
        self.x = sum(
            np.pad(x, (0, len(self.t) - len(x))) * (gain(self.t) if callable(gain) else gain)
            for x, gain in zip(lights, gains, strict=True)
        )

    def hear(self, path=lambda x: x, esn0_db=15, **options):
        """For each lamp: the slots that it was heard in, and its numbers. None may be false."""
        samples = self.lamps[0][0].with_noise(path(self.x), esn0_db)
        codes = [air.code for air, *_ in self.lamps]
        heard, self.status = light.receive(codes, samples, **{"lamps": len(codes)} | options)
        found, explained = [], 0
        for air, late, k in self.lamps:
            times = (np.array([c["time"] for c in heard]) - late / 48000) / k
            slots = np.minimum(np.searchsorted(air.starts, times - 1e-3), len(air.ids) - 1)
            own = (abs(air.starts[slots] - times) < 2e-4) & (air.ids[slots] == light.ids_of(heard))
            found.append((slots[own], np.array([c["lamp"] for c in heard])[own]))
            explained |= own
        assert np.all(explained)
        return found


def busy(count, codes):
    return [
        Broadcast(code, traffic(code, count, seed), lead_in=4) for seed, code in enumerate(codes)
    ]


def losses(street, found):
    return [
        1 - len(set(slots)) / np.count_nonzero(air.ids != air.idle)
        for (air, *_), (slots, _) in zip(street.lamps, found, strict=True)
    ]


def usual_numbers(found):
    """Two lamps may send one word at one time, so a few reports fit both."""
    assert all(np.bincount(numbers).max() > 0.9 * len(numbers) for _, numbers in found)
    return [np.bincount(numbers).argmax() for _, numbers in found]


PATHS = {
    "plain": lambda x: x,
    "slow and inverted": lambda x: 4 - one_pole(x, 2500),
    "beside a PWM lamp": lambda x: x + 10 * np.sin(np.arange(len(x)) / 7.7),
}


@pytest.mark.parametrize(
    ("gains", "path"),
    [
        ((1.5, 1), "plain"),
        ((1, 8), "slow and inverted"),
        ((3, 1), "beside a PWM lamp"),
        ((9, 1, 3), "plain"),
        ((8, 1), "plain"),
        ((1.5, 1), "slow and inverted"),
    ],
)
def test_each_lamp_is_heard_under_its_own_number(gains, path):
    street = Street(busy(400, [V2X] * len(gains)), gains)
    found = street.hear(PATHS[path], 17)
    assert max(losses(street, found)) <= 0.01
    numbers = usual_numbers(found)
    assert len(set(numbers)) == len(gains)
    middle = street.status[len(street.status) // 2]
    by_strength = [numbers[i] for i in np.argsort(gains)[::-1]]
    assert [lamp["lamp"] for lamp in middle["lamps"]] == by_strength
    assert (middle["lamp"], middle["another_lamp"]) == (by_strength[0], False)


def test_each_has_its_own_codebook():
    words = random_code(3, 31, [12, 3]).words()
    other = uep.Codebook.from_words(words, None, [None, ["idle"]])
    street = Street([Presses(ROAD, 8), *busy(500, [other])], (1, 3))
    presses, commands = street.hear()
    assert list(presses[0]) == list(street.lamps[0][0].firsts)
    assert losses(street, [presses, commands])[1] == 0


def test_a_word_that_both_send_in_step_is_heard_from_both():
    street = Street([Broadcast(V2X, [137] * 200, lead_in=4)] * 2, (3, 1), (0, 8 * 90))
    samples = street.lamps[0][0].with_noise(street.x, 15)
    numbers = [command["lamp"] for command in light.receive(V2X, samples, lamps=2)[0]]
    assert list(np.bincount(numbers)) == [200, 200]


@pytest.mark.parametrize(
    "gain", [lambda t: 3 ** np.sin(1.5 * t), lambda t: np.where(t < 3, 3, 1 / 3)]
)
def test_lamps_swap_strengths(gain):
    street = Street(busy(600, [V2X] * 2), (gain, 1))
    found = street.hear(esn0_db=24)
    assert max(losses(street, found)) <= 0.02
    assert sorted(usual_numbers(found)) == [0, 1]


def test_lamps_come_and_go():
    def visitor(t):
        return 4 * (t > 1) * (t < 3)

    street = Street(busy(600, [V2X] * 2), (1, visitor))
    found = street.hear()
    assert losses(street, found)[0] < 0.03
    times = street.lamps[1][0].starts[found[1][0]]
    assert 0.97 < times.min() < 1.1 and 2.9 < times.max() < 3
    assert usual_numbers(found) == [0, 1]
    assert [len(each["lamps"]) for each in street.status[-3:]] == [1] * 3


def test_with_one_place_a_new_sender_gets_a_new_number_and_the_other_is_seen():
    street = Street(busy(600, [V2X] * 2), (1, lambda t: 3 * (t > 2) * (t < 4)))
    assert usual_numbers(street.hear(lamps=1)) == [0, 1]
    seen = [each["time"] for each in street.status if each["another_lamp"]]
    assert 2 < min(seen) < 2.5 and max(seen) < 4.2


@pytest.mark.parametrize("lamps", [1, 4])
def test_what_is_left_of_a_lone_lamp_is_not_taken_for_another(lamps):
    street = Street([Presses(ROAD, 5)], [1])
    ((slots, numbers),) = street.hear(lambda x: one_pole(x, 2500), 60, lamps=lamps)
    assert (list(slots), set(numbers)) == (list(street.lamps[0][0].firsts), {0})
    assert not any(each["another_lamp"] or len(each["lamps"]) > 1 for each in street.status)


def test_chunks_and_bad_samples_do_not_matter():
    street = Street(busy(60, [V2X] * 2), (2, 1))
    samples = street.lamps[0][0].with_noise(street.x, 15)
    samples[[20_000, 30_000, 30_001]] = np.nan, 1e14, -np.inf
    whole, cut = (light.receive(V2X, samples, size, lamps=2)[0] for size in (100_000, 13))
    assert whole == cut
    assert len(whole) > 70


def test_rx_names_the_lamps_or_says_that_it_misses_one():
    street = Street(busy(100, [V2X] * 2), (2, 1))
    soundfile.write("a.wav", street.lamps[0][0].with_noise(street.x, 15) / 8, 48000)
    rx = "rx --code v2x45 --symbol-rate 6k --from a.wav"
    assert "another lamp is in view" in cli_here(rx).stderr
    done = cli_here(f"{rx} --lamps 2")
    assert "locked to lamps 0, 1" in done.stderr and "another" not in done.stderr
    numbers = [json.loads(line)["lamp"] for line in done.stdout.splitlines()]
    assert list(np.bincount(numbers)) == [sum(air.ids != air.idle) for air, *_ in street.lamps]


@pytest.mark.parametrize("lamps", [0, 5])
def test_too_few_or_too_many_are_refused(lamps):
    with pytest.raises(ValueError, match="number of lamps"):
        uep.receiver(V2X, 48e3, 6e3, lamps=lamps)


@pytest.mark.parametrize("delay", [3, 8, 14, 720])
def test_a_lock_whose_lamp_has_gone_reads_nothing_from_what_is_left_of_another(delay):
    loud = Presses(ROAD, 12)
    quiet = Broadcast(ROAD, [136] * len(loud.ids))
    street = Street([loud, quiet], (20, lambda t: t % 2 < 1), (0, delay))
    slots, numbers = street.hear(esn0_db=30)[0]
    assert (list(slots), set(numbers)) == (list(loud.firsts), {0})


def ringing(hertz, quality):
    w = 2 * np.pi * hertz
    return lambda x: signal.lfilter(*signal.bilinear([w * w], [1, w / quality, w * w], 48000), x)


ECHOING = {
    "ringing": ringing(4000, 3),
    "slow ringing": ringing(2500, 4),
    "steep": lambda x: signal.sosfilt(signal.ellip(8, 1, 60, 4000, fs=48000, output="sos"), x),
    "delayed": lambda x: x + 0.2 * np.roll(x, 160),
}


@pytest.mark.parametrize("lamps", [1, 2, 4])
@pytest.mark.parametrize("path", ECHOING)
def test_a_lamps_echo_is_no_second_lamp(path, lamps):
    air = Presses(ROAD, 40, level=3)
    tally = air.hear(ECHOING[path](air.x), 25, lamps=lamps)
    assert air.tell(tally.heard) == (0, 0, 0)
    last = tally.status[-1]
    assert (last["unreadable"], last["slots"] <= len(air.ids)) == (0, True)
    assert {(len(s["lamps"]), s["another_lamp"]) for s in tally.status} == {(1, False)}


def test_an_echo_gives_way_to_a_real_lamp():
    loud, late = busy(300, [V2X] * 2)
    light_of_both = ECHOING["delayed"](loud.x)
    light_of_both[48000:] += 0.4 * late.x[:-48000]
    heard = loud.hear(light_of_both, 28, lamps=2).heard
    sent = np.count_nonzero(late.ids[late.starts < loud.t[-1] - 1.1] != late.idle)
    assert np.sort(np.bincount([command["lamp"] for command in heard]))[-2] >= 0.95 * sent


def test_a_lamp_as_near_as_an_echo_is_heard_for_what_it_says_itself():
    street = Street(busy(300, [V2X] * 2), (4, 1), (0, 160))
    (near, *_), (far, *_) = street.lamps
    slots = street.hear()[1][0]
    differs = [(far.ids != np.roll(near.ids, by)) & (far.ids != far.idle) for by in (-1, 0, 1)]
    assert set(np.flatnonzero(np.all(differs, axis=0))) <= set(slots)


def test_once_it_has_shown_itself_it_is_heard_for_what_both_say():
    ids = np.r_[[V2X.id_of("idle")] * 8, np.arange(20), np.arange(50, 70)]
    lamps = [Broadcast(V2X, ids + own * (ids < 20), lead_in=4) for own in (0, 25)]
    street = Street(lamps, (4, 1), (0, 160))
    assert losses(street, street.hear()) == [0, 0]
