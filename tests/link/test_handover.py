# SPDX-License-Identifier: GPL-3.0-or-later
"""The rules by which two receivers' lamps and presses are taken for the same."""

from gnuradio import uep
from gnuradio.uep.link.events import FollowedLamp, Status
from gnuradio.uep.link.handover import Handover
from gnuradio.uep.link.timing import Timing

ROAD = uep.load("road45")
FRAME, PRESS = 0.076, 0.225  # seconds


class Branches:
    def __init__(self, code=ROAD, address=None):
        self.handover = Handover(Timing({code.fingerprint: code}, 6000))
        self.codebook, self.address = code.fingerprint, address

    def see(self, branch, *frame_times):
        """The common numbers of lamps that the branch numbers in this order."""
        lamps = [
            FollowedLamp(n, self.codebook, 9, 1, 0, t, self.address)
            for n, t in enumerate(frame_times)
        ]
        status = self.handover.status(branch, Status("locked", lamps=tuple(lamps)))
        return [each.lamp for each in status.lamps]

    def hear(self, branch, time, id_=137, lamp=0, follows_loss=False):
        """What becomes of a command: "known", "late", or the number of the lamp that gives it."""
        command = uep.Command(
            time, id_, "", None, "", 0, 9, 9, ROAD.fingerprint, lamp, press_end=time + PRESS
        )
        if self.handover.recognise(branch, command, follows_loss):
            return "known"
        given = self.handover.give(branch, command)
        return given.lamp if given else "late"


def with_one_lamp():
    both = Branches()
    assert both.see("left", 0) == both.see("right", FRAME) == [0]
    return both


def test_a_lamp_that_is_not_known_again_on_another_channel_doubles_no_press():
    both = Branches()
    assert (both.see("left", 0), both.hear("left", 1)) == ([0], 0)
    assert both.see("right", 0.03) == [1]
    assert [both.hear("right", time) for time in (1.1, 1.3)] == ["known", 1]


def test_no_command_comes_after_a_later_one_or_from_the_same_slot():
    both = with_one_lamp()
    assert both.hear("left", 1, 5) == 0
    assert [both.hear("right", time, 6) for time in (0.9, 1.0001, 1.0075)] == ["late", "late", 0]


def test_a_command_from_the_same_slot_is_the_same_press_whatever_came_before():
    both = with_one_lamp()
    assert both.hear("left", 1) == 0
    assert [both.hear("right", time) for time in (0.9, 1)] == ["known", "known"]


def test_the_end_of_a_press_that_was_lost_does_not_double_the_next():
    both = with_one_lamp()
    assert both.hear("left", 1) == 0
    assert both.hear("right", 0.95, follows_loss=True) == both.hear("right", 1.18) == "known"


def test_lamps_that_were_in_view_together_hide_none_of_each_others_presses():
    both = Branches()
    assert (both.see("left", 0, 0.03), both.hear("left", 1)) == ([0, 1], 0)
    assert both.see("right", 0.03 + FRAME) == [1]
    assert both.hear("right", 0.99) == 1


def test_lamps_that_share_an_address_are_told_apart_by_their_timing():
    both = Branches(ROAD.with_air_format(2), address=0)
    assert both.see("left", 0) == [0]
    assert both.see("right", 0.03, 0) == [1, 0]
