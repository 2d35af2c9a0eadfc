# SPDX-License-Identifier: GPL-3.0-or-later
"""Designing for on-air format 2, which asks nothing of the words but enough evidence."""

import re
import warnings

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.code.link_hazards import LinkHazards, link_hazards
from gnuradio.uep.design.attempt import Designer
from gnuradio.uep.files.spec_file import read_spec
from support import ROOT

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def spec(length=32, size=40, copies=1, **keys):
    low = {"name": "low", "size": size, "corrects": length // 8, "copies": copies}
    top = low | {"name": "top", "size": 2, "messages": ["idle", "stop"]}
    return {"length": length, "levels": [low, top], **keys}


def test_the_argument_replaces_the_specs_key():
    code = uep.design(spec(air_format=2))
    assert code.air_format == 2
    assert code == uep.design(spec(), air_format=2) == uep.design(spec(air_format=1), air_format=2)
    assert uep.design(spec(air_format=2), air_format=1) == uep.design(spec())


@pytest.mark.parametrize("bad", [0, 3, True, "two", 2.5])
def test_a_bad_argument_is_refused(bad):
    with pytest.raises(uep.InputError, match="air_format must be 1 or 2"):
        uep.design(spec(), air_format=bad)


def test_a_fingerprint_of_the_words_is_refused_before_the_search():
    with pytest.raises(uep.InputError, match="cannot cover on-air format 2"):
        uep.design(spec(air_format=2), fingerprint="words", progress=pytest.fail)


def test_the_words_are_the_searchs_own():
    found = Designer().attempt(read_spec(spec())).words()
    assert uep.design(spec(), air_format=2).words() == found != uep.design(spec()).words()


def test_a_weight_and_a_run_limit_hold_if_asked_for():
    code = uep.design(spec(copies=2), air_format=2, weight=14, max_run=5)
    assert set(code.bits().sum(axis=1)) == {14}
    assert not re.search("0{6}|1{6}", "".join(code.words()[0]))


def test_format_1s_cautions_are_not_given(caplog):
    uep.design(spec(16, 8, copies=8), air_format=2)
    assert not caplog.text
    uep.design(spec(16, 8, copies=8))
    assert "On the light link" in caplog.text


def test_dark_and_periodic_words_are_no_hazard():
    words = ["1101" * 10, "0000" * 10, "1010" * 10]
    code = uep.Codebook.from_words([words], messages=[["idle"]]).with_copies([2])
    assert all(link_hazards(code).severity())
    assert link_hazards(code.with_air_format(2)) == LinkHazards()


def all_arrive(code, copies):
    code = code.with_copies([copies, 9])
    sent = [id_ for command in range(8) for id_ in (command, code.id_of("idle"))]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return len(uep.receive(code, uep.transmit(code, sent, 24e3, 6e3), 24e3, 6e3)) == 8


def test_the_copies_that_the_warning_asks_for_are_just_enough():
    with pytest.warns(UserWarning, match="never reported: level low needs") as caught:
        code = uep.design(spec(12, 8), air_format=2)
    needed = int(re.search(r"low needs (\d+)", str(caught[0].message))[1])
    assert 12 * np.log(2) * needed > np.log(9 / 1e-7)  # a bit gives at most ln 2
    assert (all_arrive(code, needed), all_arrive(code, needed - 1)) == (True, False)


def test_extending_keeps_the_format_unless_the_spec_names_another():
    deployed = uep.design(spec(45), air_format=2)
    assert uep.design(spec(45), extend=deployed) == deployed
    with pytest.warns(UserWarning, match="now corrects"):
        assert uep.design(spec(45, 41), extend=deployed).air_format == 2
    assert uep.design(spec(45, air_format=1), extend=deployed) == deployed.with_air_format(1)


def test_error_targets():
    levels = [{"size": 6, "max_loss": 1e-2}, {"messages": ["idle", "stop"], "max_loss": 1e-6}]
    wanted = {"length": 40, "levels": levels, "air_format": 2}
    code = uep.design(wanted, effort=0.01)
    assert (code.air_format, code.targets.max_loss) == (2, (1e-2, 1e-6))
    with pytest.warns(UserWarning, match="isi gains nothing on the link"):
        uep.design(wanted | {"isi": 0.1}, effort=0.01)


def test_the_presets_spec_gives_its_names_copies_and_format():
    code, preset = uep.design(ROOT / "python/uep/presets/steady45.yml"), uep.load("steady45")
    assert (code.air_format, code.layout()) == (2, preset.layout())
    assert [level.copies for level in code.levels] == [1, 1, 1, 2, 6, 12]
