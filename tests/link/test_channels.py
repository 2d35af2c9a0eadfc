# SPDX-License-Identifier: GPL-3.0-or-later
"""An input with several channels or parts gives one stream of commands."""

from pathlib import Path

import numpy as np
from gnuradio import uep
from gnuradio.uep.link.events import FollowedLamp, Status
from gnuradio.uep.link.handover import Handover
from gnuradio.uep.link.receiving import Listener
from gnuradio.uep.recordings import open_recording
from rooms import Presses

ROAD = uep.load("road45")
BRAKE = 137


def test_a_change_of_channel_doubles_no_press_and_keeps_the_lamp():
    air = Presses(ROAD, 20)
    left = air.t % 0.7 < 0.35
    stereo = np.c_[air.with_noise(air.x * left, 15), air.with_noise(air.x * ~left, 15, 1)]
    np.savez("a.npz", y=stereo, fs=48000)
    events = list(Listener(ROAD, 6000).from_recording(open_recording(Path("a.npz"))))
    heard = [vars(event) for event in events if isinstance(event, uep.Command)]
    assert air.tell(heard) == (0, 0, 0)
    assert {event.branch for event in events if isinstance(event, Status)} >= {
        "channel 0",
        "channel 1",
    }
    assert {command["lamp"] for command in heard} == {0}


def test_a_lamp_that_is_not_known_again_on_another_channel_doubles_no_press():
    handover = Handover({ROAD.fingerprint: ROAD}, 6000)
    given = []
    for branch, frame_time, time in (("left", 0, 1), ("right", 0.03, 1.1), ("right", 0.03, 1.3)):
        handover.status(
            branch, Status(lamps=(FollowedLamp(0, ROAD.fingerprint, 9, 1, 0, frame_time),))
        )
        command = handover.command(
            branch, uep.Command(time, BRAKE, "", None, "", 0, 9, 9, ROAD.fingerprint, 0)
        )
        given.append(command and command.lamp)
    assert given == [0, None, 1]
