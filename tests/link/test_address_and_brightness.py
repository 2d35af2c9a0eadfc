# SPDX-License-Identifier: GPL-3.0-or-later
"""A lamp's address and brightness, from Python and from the command line."""

import json

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.link.conditions import Conditions, mismatch_advice
from gnuradio.uep.link.events import FollowedLamp, Status
from light import noisy
from support import cli, cli_here, refusal_here

RATES = 48_000, 6_000
STEADY = uep.load("steady45")
OPTIONS = "--samp-rate 48k --symbol-rate 6k"


def test_transmit_sends_both():
    lit = uep.transmit(STEADY, "brake", *RATES, address=np.uint8(7), brightness=0.4)
    assert lit.mean() == pytest.approx(0.4)
    assert [(c.message, c.address) for c in uep.receive(STEADY, lit, *RATES)] == [("brake", 7)]


@pytest.mark.parametrize(
    ("code", "option", "value", "complaint"),
    [
        ("road45", "address", 1, "format 1 cannot send an address"),
        ("road45", "brightness", 0.2, "format 1 cannot send a brightness"),
        *((STEADY, "address", bad, "address must be from 0 to 255") for bad in (-1, 256, 2**70)),
        *((STEADY, "address", bad, "whole number") for bad in (True, np.True_, 1.0, "1", None)),
        *((STEADY, "brightness", bad, "from 0.1 to 0.9") for bad in (0.09, 0.91, 20, np.nan)),
        *((STEADY, "brightness", bad, "must be a number") for bad in (True, "20%", None)),
    ],
)
def test_refusals(code, option, value, complaint):
    calls = [
        lambda: uep.transmit(code, [], *RATES, **{option: value}),
        lambda: uep.transmitter(code, *RATES, **{option: value}),
    ]
    if option == "brightness":
        calls.append(lambda: uep.transmitter(code, *RATES).set_brightness(value))
    for call in calls:
        with pytest.raises((ValueError, TypeError), match=complaint):
            call()


def printed(done):
    return [
        (line["message"], line["address"]) for line in map(json.loads, done.stdout.splitlines())
    ]


@pytest.mark.parametrize(("percent", "brightness"), [("10", 0.1), ("32.5%", 0.325), ("90 %", 0.9)])
def test_tx_writes_what_transmit_gives(percent, brightness):
    cli_here(
        f"tx --code steady45 {OPTIONS} --to a.f32 --address 255 --brightness",
        percent,
        stdin=b"brake",
    )
    expected = uep.transmit(STEADY, "brake", *RATES, address=255, brightness=brightness)
    np.testing.assert_array_equal(np.fromfile("a.f32", "f4"), expected)


def test_both_reach_a_subcarrier_and_rx_names_the_address():
    options = "--code steady45 --samp-rate 96k --symbol-rate 6k --subcarrier 20k"
    cli_here(f"tx {options} --to a.cf32 --address 7 --brightness 30", stdin=b"brake")
    assert abs(np.fromfile("a.cf32", "c8")).mean() == pytest.approx(0.7 * 0.3, abs=1e-3)
    done = cli_here(f"rx {options} --from a.cf32")
    assert done.stdout.endswith('"lamp": 0, "address": 7}\n')
    assert "s: locked to address 7, Es/N0" in done.stderr


def test_both_reach_a_device(alsa_files):
    cli(f"tx --code steady45 {OPTIONS} --to audio:lamp --address 7 --brightness 75", stdin=b"brake")
    done = cli(f"rx --code steady45 {OPTIONS} --from audio:photodiode --duration 2")
    assert printed(done) == [("brake", 7)]
    assert (np.fromfile("air.raw", "i4")[:90_000] > 0).mean() == pytest.approx(0.75, abs=0.01)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ("road45 --address 0", "format 1 has no --address"),
        ("road45 --brightness 50", "format 1 has no --brightness"),
        ("steady45 --address 256", "at most 255"),
        *(
            (f"steady45 --brightness {bad}", "at least 10 and at most 90")
            for bad in ("0.2", "91%", "nan")
        ),
    ],
)
def test_tx_refusals(options, complaint):
    assert complaint in refusal_here(f"tx {OPTIONS} --to a.wav --code {options}", stdin=b"brake")


def test_rx_follows_a_lamp_of_each_format():
    new = uep.transmit(STEADY, "brake", *RATES, address=7)
    old = uep.transmit("road45", ["hello", *["idle"] * 99], *RATES, lead_in=11)
    noisy(new + 0.4 * np.roll(old, 1500)[: len(new)], 0, 25).astype("f4").tofile("a.f32")
    done = cli_here(f"rx --code road45 --code steady45 {OPTIONS} --lamps 2 --from a.f32")
    assert printed(done) == [("hello", None), ("brake", 7)]
    assert " and address 7" in done.stderr


@pytest.mark.parametrize(("sent", "held"), [(1, 2), (2, 1)])
def test_a_lamp_of_the_other_format_is_among_the_things_to_check(sent, held):
    lamp, ours = (uep.load("v2x45").with_air_format(each) for each in (sent, held))
    lit, advice = uep.transmit(lamp, [], *RATES, lead_in=2), f"a lamp in on-air format {sent} "
    with pytest.warns(UserWarning, match=f"no lamp was found.*{advice}"):
        assert uep.receive(ours, lit, *RATES) == []
    lit[:999].tofile("a.f32")  # too short for rx's own search to say more
    ours.save("ours.json")
    assert advice in cli_here(f"rx --code ours.json {OPTIONS} --from a.f32").stderr


def test_advice_on_a_mismatch_passes_over_a_codebook_with_one_kind_of_fingerprint(v2x45):
    codes = {code.fingerprint: code for code in (v2x45.with_air_format(2), v2x45)}
    status = Status("mismatch", codebook=v2x45.with_fingerprint("meanings").fingerprint)
    names = dict(zip(codes, ("new", "old"), strict=True))
    assert "it has the words of old" in mismatch_advice(status, codes, names)


@pytest.mark.parametrize(
    ("address", "cause"), [(None, "something blocks"), (0, "the lamp is weak")]
)
def test_format_2_is_weak_in_light_that_is_ample_for_format_1(address, cause):
    conditions = Conditions()
    conditions.note(
        Status("locked", snr_db=6.5, lamps=(FollowedLamp(0, "", 6.5, 1, 0, 0, address),))
    )
    assert conditions.causes_of_loss()[0].startswith(cause)
