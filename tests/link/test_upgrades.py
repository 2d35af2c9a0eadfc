# SPDX-License-Identifier: GPL-3.0-or-later
"""A lamp with an old codebook, before receivers that have a new one, or both."""

import copy
import json
from pathlib import Path

import numpy as np
import oracles
import pytest
from gnuradio import uep
from gnuradio.uep.code.comparison import compare
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lamps import Lamp
from light import noisy, receive
from rooms import Broadcast
from support import cli_here, random_code, refusal_here

SPEC = {
    "length": 32,
    "levels": [
        {
            "name": "routine",
            "corrects": 3,
            "messages": ["horn", {"name": "speed", "from": 0, "to": 2}, "lights"],
        },
        {"name": "safety", "corrects": 5, "messages": ["idle", "e_stop", "resume"]},
    ],
}
RATES = 12_000, 6_000


def reorder(levels, at):
    messages = levels[at % 2]["messages"]
    messages[-1], messages[-2] = messages[-2], messages[-1]


def rename(levels, at):
    messages = levels[at % 2]["messages"]
    entry = messages[-1]
    if entry != "idle":
        messages[-1] = f"{entry}2" if isinstance(entry, str) else entry | {"name": f"pace{at}"}


def remove(levels, at):
    messages = levels[at % 2]["messages"]
    if len(messages) > 1 and messages[-1] != "idle":
        messages.pop()


def rescale(levels, at):
    for entry in (entry for level in levels for entry in level["messages"]):
        if isinstance(entry, dict):
            entry |= {"to": 2 * (at + 2), "step": at + 2}


def promote(levels, at):
    if len(messages := levels[0]["messages"]) > 1:
        levels[1]["messages"].append(messages.pop(at % len(messages)))


def add(levels, at):
    count = sum(len(level["messages"]) for level in levels)
    if (name := f"new{count}") not in str(levels):
        levels[at % 2]["messages"].insert(at, name)


EDITS = st.tuples(
    st.sampled_from([reorder, rename, remove, rescale, promote, add]), st.integers(0, 3)
)


def edited(*edits, **options):
    spec = copy.deepcopy(SPEC)
    for edit, at in edits:
        edit(spec["levels"], at)
    return uep.design(spec, **options)


def light_of(code, ids, lead_in=3):
    return Broadcast(code, ids, sps=2, lead_in=lead_in).x


def meanings(code, ids):
    return [(code.command_of(i), code.value_of(i), code.level_of(i).name) for i in ids]


def heard_as(codes, light, **options):
    heard, status = receive(codes, light, rates=RATES, **options)
    return [(c["message"], c.get("value"), c["level"]) for c in heard], status


@pytest.fixture(scope="module")
def old():
    return edited()


@pytest.fixture(scope="module")
def swapped(old):
    """The same words, with e_stop and resume the other way round."""
    code = edited((reorder, 1))
    assert code.words() == old.words()
    return code


@pytest.fixture(scope="module")
def old_lamps(old, tmp_path_factory):
    """The ids that the old lamp sends, and its light: by the oracle, and by the exported C."""
    ids = [id_ for id_ in reversed(range(len(old))) if id_ != old.id_of("idle")]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("lamp"))
        lamp = Lamp(old)
    symbols = [lamp.symbols(3000)]
    for id_ in ids:
        lamp.queue(id_)
        symbols.append(lamp.symbols(150))
    return ids, [light_of(old, ids), np.repeat(np.concatenate([*symbols, lamp.symbols(900)]), 2)]


@settings(max_examples=25)
@given(edits=st.lists(EDITS, max_size=3), length=st.sampled_from([32, 32, 32, 27, 70]))
@example(edits=[(reorder, 1)], length=32)
@example(edits=[(rescale, 0)], length=32)
@example(edits=[(rename, 1)], length=32)
def test_an_old_lamp_is_never_misread_and_is_heard_with_both(old, old_lamps, edits, length):
    new, (ids, lights) = edited(*edits, length=length), old_lamps
    sent, verdict = meanings(old, ids), compare(old, new).new_receiver.verdict
    for light in lights:
        heard, status = heard_as(new, light)
        assert (verdict, heard) in [("understands", sent), ("mismatch", [])]
        assert heard or "mismatch" in [report["state"] for report in status]
        assert heard_as([new, old], light)[0] == sent


@pytest.mark.parametrize("chunk", [37, 100_000])
def test_each_header_says_which_codebook_applies(old, v2x45, chunk):
    long = uep.Codebook.from_words(random_code(0, 130, [4]).words(), None, [["idle", "far"]])
    turns = [(old, "e_stop"), (v2x45, "brake"), (long, "far"), (old, "speed 2")]
    light = np.concatenate([light_of(code, [code.id_of(name)] * 3) for code, name in turns])
    heard, status = receive([v2x45, long, old], noisy(light, 0, 18), chunk, RATES)
    expected = [(code.fingerprint, code.id_of(name)) for code, name in turns for _ in range(3)]
    assert [(c["codebook"], c["id"]) for c in heard] == expected
    assert {s["codebook"] for s in status if s["state"] == "locked"} == {*dict(expected)}


@pytest.mark.parametrize("esn0_db", [3, 12])
@pytest.mark.parametrize("has_both", [False, True])
def test_a_lamp_that_takes_over_in_step_is_not_read_as_the_last(old, swapped, has_both, esn0_db):
    def frames(code):
        return np.repeat(oracles.air_frames(code, [code.id_of("e_stop")] * 44), 2)

    light = noisy(np.tile(np.r_[frames(swapped), frames(old)], 10) * 1.0, 0, esn0_db + 6)
    heard, _ = heard_as([swapped, old] if has_both else swapped, light)
    assert {name for name, *_ in heard} == {"e_stop"}
    assert len(heard) > (600 if has_both else 300)


def test_a_released_codebook_lets_go_of_its_converted_twin(old, swapped):
    released = old.with_fingerprint("words")
    lamps = light_of(released, []), light_of(swapped, [swapped.id_of("e_stop")] * 50, lead_in=2)
    heard, status = heard_as(released, noisy(np.tile(np.concatenate(lamps), 6), 0, 3 + 6))
    assert (heard, status[0]["state"]) == ([], "locked")


def test_commands_after_a_break_wait_for_a_header(old, swapped):
    """The other lamp's slots fall on ours, and its first header comes after them."""
    ours, theirs = (light_of(code, [code.id_of("e_stop")] * 40, 0) for code in (swapped, old))
    cut = 2 * (96 + 11 * 32) + 2 * (96 + 3 * 32)
    light = np.r_[ours[:cut], np.zeros(2 * 2 * 32), theirs[cut + 2 * 2 * 32 :]]
    heard, _ = heard_as([swapped, old], noisy(light, 0, 20))
    assert {name for name, *_ in heard} == {"e_stop"}


def test_looking_back_stops_at_the_other_lamp(old, swapped):
    theirs = np.repeat(oracles.air_frames(old, [old.id_of("e_stop")] * 11), 2)
    light = np.r_[theirs, light_of(swapped, [])]
    assert heard_as(swapped, noisy(light, 0, 20), look_back=True)[0] == []


def test_the_budget_covers_all_the_codebooks(old, swapped, v2x45):
    lamp = Broadcast(v2x45, [v2x45.id_of("idle")] * 6000, sps=2)
    codes = [old, swapped, uep.load("targets45"), v2x45]
    light = lamp.with_noise(lamp.x, 1)
    heard, _ = receive(codes, light, rates=RATES, min_confidence=0, false_budget=1e-2)
    assert 0 < len(heard) <= 1e-2 * 6000
    assert {command["codebook"] for command in heard} == {v2x45.fingerprint}


def test_two_that_no_header_can_tell_apart_are_refused(old, swapped):
    twins = [code.with_fingerprint("words") for code in (old, swapped)]
    with pytest.raises(ValueError, match=r"share the fingerprint .* differ in meaning"):
        uep.receiver(twins, *RATES)
    with pytest.raises(ValueError, match="number of codebooks"):
        uep.receiver([], *RATES)
    assert heard_as([old, old], light_of(old, [0]))[0] == meanings(old, [0])
    for code, name in zip(twins, ("a.json", "b.json"), strict=True):
        code.save(name)
    for command in ("rx --symbol-rate 6k", "probe"):
        complaint = refusal_here(f"{command} --code a.json --code b.json --from absent.wav")
        assert "a.json and b.json share a link id" in complaint


def test_two_with_one_fingerprint_are_refused_even_if_idle_has_moved():
    """That changes the link id, but a command names its codebook by the fingerprint."""
    words = random_code(0, 32, [3]).words()
    twins = [uep.Codebook.from_words(words, None, [m]) for m in (["idle", "go"], ["go", "idle"])]
    with pytest.raises(ValueError, match="differ in meaning"):
        uep.receiver(twins, *RATES)
    for code, name in zip(twins, ("a.json", "b.json"), strict=True):
        code.save(name)
    complaint = refusal_here("probe --code a.json --code b.json --from absent.wav")
    assert "a.json and b.json share a fingerprint" in complaint
    assert "no receiver can hold both" in cli_here("diff a.json b.json", status=1).stdout
    converted = [twins[0], twins[1].with_fingerprint("meanings")]
    for code in converted:
        assert heard_as(converted, light_of(code, [code.id_of("go")]))[0] == [("go", None, "A")]


def record(code, text, name="lamp.wav"):
    cli_here(f"tx --samp-rate 24k --symbol-rate 6k --to {name} --code {code}", stdin=text.encode())


@pytest.mark.parametrize("preset", uep.presets())
def test_a_mismatch_names_a_preset(old, preset):
    record(preset, "0")
    old.with_air_format(uep.load(preset).air_format).save("old.json")
    done = cli_here("rx --code old.json --symbol-rate 6k --from lamp.wav", status=1)
    assert f"give --code {preset}" in done.stderr


def test_rx_and_probe_take_several(old, swapped):
    old.save("old.json")
    swapped.save("new.json")
    record("old.json", "e_stop\nspeed 1")
    both = "--code new.json --code old.json"
    done = cli_here(f"rx {both} --symbol-rate 6k --from lamp.wav")
    commands = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(c["message"], c["codebook"]) for c in commands] == [
        ("e_stop", old.fingerprint),
        ("speed", old.fingerprint),
    ]
    assert "locked with old.json" in done.stderr
    facts = json.loads(cli_here(f"probe {both} --json --from lamp.wav").stdout)
    assert (facts["codebook"], facts["commands"]) == ("old.json", {"e_stop": 1, "speed 1": 1})
    assert both in facts["command"]


def test_rx_says_when_just_the_kind_of_fingerprint_differs(old):
    old.save("new.json")
    old.with_fingerprint("words").save("released.json")
    record("released.json", "horn")
    done = cli_here("rx --code new.json --symbol-rate 6k --from lamp.wav", status=1)
    assert "export --fingerprint words" in done.stderr


@pytest.mark.parametrize(("messages", "warnings"), [(["idle", "go"], 1), (["idle"], 0)])
def test_rx_warns_once_of_a_word_with_no_name_in_a_named_codebook(messages, warnings):
    uep.Codebook.from_words(random_code(0, 32, [4]).words(), None, [messages]).save("code.json")
    record("code.json", "A.2\nA.3")
    done = cli_here("rx --code code.json --symbol-rate 6k --from", Path("lamp.wav"))
    assert len(done.stdout.splitlines()) == 2
    assert done.stderr.count("a word with no name") == warnings
