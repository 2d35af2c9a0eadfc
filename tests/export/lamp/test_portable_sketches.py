# SPDX-License-Identifier: GPL-3.0-or-later
"""The sketches as a board without their timer code runs them, on the stand-in core."""

import numpy as np
import pytest
from boards import (
    CLOCK,
    WAIT,
    commands_in,
    held,
    light_of,
    on_stand_in,
    received,
    run_board,
    typing,
)
from small_receiver import on_air
from support import valued_code

pytestmark = pytest.mark.filterwarnings("ignore:no macro")


@pytest.mark.parametrize("flags", [["-DUSB_PORT"], []])
def test_a_lamp_feeds_a_receiver_across_the_wrap_of_micros(flags):
    code = valued_code()
    names = ["brake", "speed_limit 50", "gap -0.5", "ブレーキ", "gap 3", "go"] * 2
    typed = WAIT * 70 + typing([*names, "gap 9", "?"])
    said, edges, figures = run_board([on_stand_in(code, "lamp", *flags)], typed)
    assert said[0] == said[-1] == f"lamp ready: codebook {code.fingerprint}, symbol rate 6000"
    assert said[1:-2] == [f"ok {name}" for name in names]
    assert said[-2] == "error: no such value; nearest gap 2, gap 3"
    assert received(code, edges, figures) == [name.split()[0] for name in names]

    late = (edges - edges[0] + 400) % (CLOCK / 6000) - 400  # cycles, from an absolute schedule
    assert np.ptp(late) < CLOCK / 6000 / 3

    volts = 1 + 0.2 * light_of(edges, figures, 100)
    said, _, _ = run_board([on_stand_in(code, "receiver", *flags)], volts=volts)
    assert said[0] == f"# receiver ready: codebook {code.fingerprint}, symbol rate 6000"
    assert said[1].startswith("# lamp found: strength 1")
    assert said[2:] == names


def test_a_digital_pin_and_a_full_rate_of_commands(v2x45):
    edits = [("IsDigital = false", "IsDigital = true"), ("(void)id;", "digitalWrite(9, id % 2);")]
    volts = np.append(5 * held(on_air(v2x45, range(136))), np.zeros(40_000))
    said, edges, _ = run_board([on_stand_in(v2x45, "receiver", edits=edits)], volts=volts)
    assert commands_in(said) == list(map(v2x45.name_of, range(136)))
    assert len(edges) == 135
    assert "# lamp lost" in said


def test_a_board_that_is_too_slow_says_so(v2x45):
    board = on_stand_in(v2x45, "receiver", "-DANALOG_MICROS=90")
    said, _, _ = run_board([board], volts=held(on_air(v2x45, range(136))))
    assert commands_in(said) == []
    assert any("fell behind" in line for line in said)


def test_input_with_a_part_missing_makes_no_false_command(v2x45):
    """Any part of 137 is another id."""
    board = on_stand_in(v2x45, "lamp")
    said, edges, figures = run_board([board], "37\n" + "137\n" * 300, at_once=True)
    assert any("input too fast" in line for line in said)
    assert received(v2x45, edges, figures) == ["brake"] * said.count("ok brake") != []
