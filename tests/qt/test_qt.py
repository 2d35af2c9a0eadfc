# SPDX-License-Identifier: GPL-3.0-or-later
"""The Qt displays, off screen."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import gr, uep
from gnuradio.uep import qt
from PyQt5 import QtWidgets
from support import wait_for


@pytest.fixture(scope="module", autouse=True)
def application(own_home):
    return QtWidgets.QApplication.instance() or QtWidgets.QApplication([])


def test_the_plot_shares_out_running_totals_among_its_points():
    plot = qt.rate_plot(["cost in $ or $"], x=1, x_label=r"$\oops$", conditions=0.1)

    def report(frames, *errors):
        stats = {"level": ["A", "_B"], "frames": [frames] * 2, "mer": [e / frames for e in errors]}
        plot.show_message(0, stats)

    def curves():
        plot.refresh()
        plot.draw()
        return [line.get_xydata() for line in plot.axes.lines[1:3]]

    def move(x):
        plot.set_x(x)
        plot.refresh()

    report(100, 50, 10)
    report(200, 80, 20)
    move(3)
    for frames, errors in ((300, 99), (400, 105), (500, 106), (600, 107)):
        report(frames, errors, 25)
    move(1)
    for frames in (100, 200, 400):  # after a reset
        report(frames, frames * 0.6, frames * 0.1)
    np.testing.assert_allclose(curves(), [[[1, 0.5], [3, 0.01]], [[1, 0.1], [3, np.nan]]])
    plot.axes.figure.canvas.draw()
    plot.set_conditions(0.1)
    assert len(curves()[0]) == 2
    plot.set_conditions(0.2)
    assert len(curves()[0]) == 0


def test_the_log_names_a_lamp_by_its_address_or_else_by_its_number():
    log, heard = qt.command_log(), {"time": 1, "message": "go", "level": "F", "confidence": 9}
    for lamp, address in ((0, None), (1, None), (1, 0)):
        log.show_message(0, heard | {"lamp": lamp, "address": address})
    ends = [line.partition("nats)")[2].strip() for line in log.lines.toPlainText().splitlines()]
    assert ends == ["", "from lamp 1", "from address 0"]


def test_the_log_shows_values_and_every_kind_of_loss(v2x45):
    log, flowgraph = qt.command_log("Log", v2x45, patience=0.05), gr.top_block()
    lamp = uep.transmitter(v2x45, 48e3, 6e3)
    lamp.send_in_order([v2x45.id_of(name) for name in ("brake", "idle", "stop", "brake")])
    lamp.finish()
    flowgraph.connect(lamp, log)
    flowgraph.start()
    try:
        wait_for(lambda: len(log._tap.seen) >= 3)
    finally:
        flowgraph.stop()
        flowgraph.wait()
    heard = {"time": 1, "level": "F", "confidence": 9}
    log.show_message(0, heard | {"message": "brake", "id": v2x45.id_of("brake")})
    log.show_message(0, heard | {"message": "heading", "value": 0.0})
    log.show_message(0, heard | {"message": "odometer", "value": 1234567.5})
    log.show_message(2, {"reason": "unknown command", "id": -1, "detail": "<b>breake"})
    log._mailboxes[2].keep(pmt.PMT_EOF)
    time.sleep(0.06)
    log.refresh()
    lines = [line.split("   ") for line in log.lines.toPlainText().splitlines()]
    assert [line[1] for line in lines[:3]] == ["brake", "heading 0", "odometer 1234567.5"]
    assert [line[:2] for line in lines[3:]] == [["LOST", n] for n in ("<b>breake", "stop", "brake")]
    assert log.tally.text() == "3 received, 3 lost"
