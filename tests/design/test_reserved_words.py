# SPDX-License-Identifier: GPL-3.0-or-later
"""Naming the words that a deployed codebook holds in reserve."""

import warnings

import pytest
from gnuradio import uep

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def designed(size, *more, **options):
    top = {"name": "hi", "size": size, "messages": ["idle", "halt", *more], "corrects": 2}
    levels = [{"name": "lo", "size": 4, "corrects": 1}, top]
    return uep.design({"length": 24, "weight": 12, "levels": levels}, **options)


def names(code):
    return [code.name_of(id_) for id_ in range(4, len(code))]


def test_new_names_take_reserved_words_to_keep_to_the_size():
    old = designed(4)
    same = designed(4, "swerve", extend=old)
    assert (same.words(), names(same)) == (old.words(), ["idle", "halt", "swerve", "hi.3"])
    assert same.fingerprint != old.fingerprint
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "level .* now corrects")
        assert names(designed(5, "a", "b", extend=old)) == ["idle", "halt", "a", "hi.3", "b"]
        with pytest.warns(UserWarning, match="gets 5 messages, not the spec's 3.*a size of 4"):
            assert names(designed(3, "a", extend=old)) == ["idle", "halt", "hi.2", "hi.3", "a"]


def test_naming_a_word_of_a_released_file_keeps_its_fingerprint_and_warns():
    old = designed(4, fingerprint="words")
    with pytest.warns(UserWarning, match="naming 'swerve' keeps the fingerprint"):
        assert designed(4, "swerve", extend=old).fingerprint == old.fingerprint
    assert designed(4, "swerve", extend=old, fingerprint="meanings").covers_meanings
