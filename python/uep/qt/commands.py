# SPDX-License-Identifier: GPL-3.0-or-later
"""A log of the commands that came, and of those that did not."""

import time
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from PyQt5 import QtGui, QtWidgets

from ..code.codebook import CodeSource, as_code
from ..errors import InputError
from .display import Display, plain_label

_LOG_LINES = 200
_LOST_COLOUR = "#D55E00"

Sightings = deque[tuple[float, int]]
"""When each id was seen, the oldest first."""


class _CommandTap(gr.sync_block):  # type: ignore[misc]
    """Reads the transmitter's tags, which give a command's id in whatever form it was asked for."""

    def __init__(self) -> None:
        super().__init__("command_tap", [np.float32], None)
        self.seen: Sightings = deque()

    def work(self, inputs: list[Any], _outputs: list[Any]) -> int:
        for tag in self.get_tags_in_window(0, 0, len(inputs[0]), pmt.intern("command")):
            if pmt.is_integer(tag.value):
                self.seen.append((time.monotonic(), pmt.to_long(tag.value)))
        return len(inputs[0])


def _name(event: dict[str, Any]) -> str:
    value = event.get("value")
    if value is None:
        return str(event["message"])
    return f"{event['message']} {format(value, '.15g' if isinstance(value, float) else '')}"


def _sender(event: dict[str, Any]) -> str:
    if event.get("address") is not None:
        return f"   from address {event['address']}"
    return f"   from lamp {event['lamp']}" if event.get("lamp") else ""


def _cross_off(sightings: Sightings, id_: object) -> bool:
    for sighting in sightings:
        if sighting[1] == id_:
            sightings.remove(sighting)
            return True
    return False


class command_log(Display):
    """A display of the receiver's lock and its latest commands. Lay out its `widget`.

    Connect the receiver's `commands` and `status` to it, and the transmitter's `dropped` if you
    like.

    Args:
        title: the display's.
        sender_code: a codebook, or its name or path. The display then takes the transmitter's
            samples too, and shows which commands were lost.
        patience: seconds after which a command that was sent and not received counts as lost.

    Example:
        >>> log, flowgraph = qt.command_log(), gr.top_block()
        >>> flowgraph.msg_connect(uep.receiver("v2x45", 48_000, 6_000), "commands", log, "commands")
    """

    def __init__(
        self,
        title: str = "Commands received",
        sender_code: CodeSource | None = None,
        patience: float = 1.0,
    ) -> None:
        if not patience > 0:
            raise InputError(f"patience must be above zero seconds, not {patience}")
        sender_code = None if sender_code is None else as_code(sender_code)
        self.state = plain_label("Searching for a sender")
        self.lines = QtWidgets.QPlainTextEdit()
        self.lines.setReadOnly(True)
        self.lines.setMaximumBlockCount(_LOG_LINES)
        self.lines.setPlaceholderText("No command yet")
        self.tally = plain_label("")
        self._code, self._patience = sender_code, patience
        self._received = self._lost = 0
        self._awaited: Sightings = deque()
        self._early: Sightings = deque()  # the receiver may be quicker than the tap
        ports, parts = ["commands", "status", "dropped"], [self.state, self.lines, self.tally]
        super().__init__("command_log", ports, title, parts, int(sender_code is not None))
        self._tap = _CommandTap()
        if sender_code is not None:
            self.connect(self, self._tap)

    def refresh(self) -> None:
        overdue = time.monotonic() - self._patience
        super().refresh()
        while self._tap.seen:
            sighting = self._tap.seen.popleft()
            if not _cross_off(self._early, sighting[1]):
                self._awaited.append(sighting)
        while self._early and self._early[0][0] < overdue:
            self._early.popleft()
        while self._code is not None and self._awaited and self._awaited[0][0] < overdue:
            id_ = self._awaited.popleft()[1]
            if id_ in range(len(self._code)) and id_ not in self._code.ids_matching("idle"):
                self._add_line(f"LOST   {self._code.name_of(id_)}   (sent, not received)", True)

    def _add_line(self, text: str, lost: bool) -> None:
        style = QtGui.QTextCharFormat()
        if lost:
            style.setForeground(QtGui.QColor(_LOST_COLOUR))
        # A format applies to the selection, if there is one, so the user's is put aside.
        selection = self.lines.textCursor()
        self.lines.moveCursor(QtGui.QTextCursor.MoveOperation.End)
        self.lines.setCurrentCharFormat(style)
        self.lines.appendPlainText(text)
        if selection.hasSelection():
            self.lines.setTextCursor(selection)
        self._lost += lost
        self._received += not lost
        known = self._lost or self._code is not None
        self.tally.setText(f"{self._received} received" + (f", {self._lost} lost" if known else ""))

    def show_message(self, _port: int, event: dict[str, Any]) -> None:
        if "reason" in event:
            name = _name(event) if "message" in event else event.get("detail", "")
            self._add_line(f"LOST   {name}   (not sent: {event['reason']})", True)
        elif {"time", "message", "level", "confidence"} <= event.keys():
            line = "{time:.2f} s   {name}   (level {level}, confidence {confidence:.0f} nats)"
            self._add_line(line.format_map(event | {"name": _name(event)}) + _sender(event), False)
            if not _cross_off(self._awaited, event.get("id")):
                self._early.append((time.monotonic(), event.get("id", -1)))
        elif {"state", "snr_db", "isi"} <= event.keys():
            texts = {
                "locked": "Locked: Es/N0 {snr_db:.1f} dB, ISI {isi:.2f}",
                "mismatch": "The sender uses a different codebook",
            }
            text = texts.get(event["state"], "Searching for a sender").format_map(event)
            if event.get("preset"):
                text += f": {event['preset']}"
            if len(followed := event.get("lamps", ())) > 1:
                text += f"; {len(followed)} lamps"
            if event.get("another_lamp"):
                text += "; another lamp is in view"
            if rates := [f"{each['frequency']:.0f} Hz" for each in event.get("interferers", ())]:
                text += f"; other light at {', '.join(rates)}"
            if unreadable := event.get("unreadable"):
                text += f"; {unreadable} slots unreadable"
            self.state.setText(text)
