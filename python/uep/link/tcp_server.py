# SPDX-License-Identifier: GPL-3.0-or-later
"""A TCP server for lines of text. A client that leaves Socket PDU can end its whole flowgraph."""

import select
import socket
import threading
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import pmt
from gnuradio import gr

from ..errors import InputError

_MOST_CLIENTS = 256
_MOST_UNREAD = 1 << 20  # bytes for one client, beyond what the system holds
_TURN_BYTES = 256  # read from one client before the next has its turn
_MOST_LINES_A_SECOND = 20_000  # messages have no back pressure, so a flood must wait in TCP
_CLIENT = "tcp_client"
_numbers = count(1)  # shared, since two servers may feed one transmitter


@dataclass
class _Client:
    link: socket.socket
    unsent: bytearray = field(default_factory=bytearray)
    is_sending: bool = True
    """False once its input has ended. It may still be listening."""
    is_done: bool = False
    """It has all its answers, so it is closed once they are sent."""


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(f"cannot listen on {host}:{port}: {error.strerror}") from None
    listener.setblocking(False)
    return listener


class tcp_server(gr.basic_block):  # type: ignore[misc]
    """A block that carries lines of text to and from TCP clients. None can stall the others.

    Connect `lines` to a transmitter's `commands`, and its `answers` to `send`. Each client then
    gets its own answers. Any other PDU on `send`, such as a receiver's `json`, goes to every
    client. Whoever can reach the port can send commands.

    Args:
        port: the TCP port. 0 takes a free one, which the attribute `port` then gives.
        host: the address to listen on: "127.0.0.1" for this computer alone, "0.0.0.0" for all.

    Example:
        >>> flowgraph, server = gr.top_block(), uep.tcp_server(0)
        >>> lamp = uep.transmitter("v2x45", 48_000, 6_000)
        >>> flowgraph.msg_connect(server, "lines", lamp, "commands")
        >>> flowgraph.msg_connect(lamp, "answers", server, "send")
    """

    def __init__(self, port: int, host: str = "127.0.0.1") -> None:
        if not 0 <= port <= 0xFFFF:
            raise InputError(f"a port is from 0 to 65535, not {port}")
        if not host:
            raise InputError("name the host: 127.0.0.1 for this computer alone, 0.0.0.0 for all")
        self._listener: socket.socket | None = _listen(host, port)
        super().__init__("tcp_server", None, None)
        self._host = host
        self.port: int = self._listener.getsockname()[1]
        self._bell, self._bell_push = socket.socketpair()
        for each in (self._bell, self._bell_push):
            each.setblocking(False)
        self._clients: dict[int, _Client] = {}
        self._outbox: deque[tuple[int | None, bytes]] = deque()
        self._thread: threading.Thread | None = None
        self._stopping = False
        self._log = gr.logger("tcp_server")
        self.message_port_register_out(pmt.intern("lines"))
        self.message_port_register_in(pmt.intern("send"))
        self.set_msg_handler(pmt.intern("send"), self.send)

    def send(self, message: Any) -> None:
        """Passes over what is no PDU of bytes."""
        if pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message)):
            entry = pmt.assq(pmt.intern(_CLIENT), pmt.car(message))
            is_answer = pmt.is_pair(entry) and pmt.is_integer(pmt.cdr(entry))
            number = pmt.to_long(pmt.cdr(entry)) if is_answer else None
            self._outbox.append((number, bytes(pmt.u8vector_elements(pmt.cdr(message)))))
            self._ring()

    def start(self) -> bool:
        try:
            self._listener = self._listener or _listen(self._host, self.port)
        except InputError as error:  # a block that raises here hangs its flowgraph's start
            self._log.error(f"{error}; no new client can connect")
        self._stopping = False
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()
        return True

    def stop(self) -> bool:
        """Frees the port. Clients stay connected, since locking a flowgraph stops it too."""
        self._stopping = True
        self._ring()
        if self._thread:
            self._thread.join()
        if self._listener:
            self._listener.close()
            self._listener = None
        return True

    def _ring(self) -> None:
        with suppress(BlockingIOError):
            self._bell_push.send(b"!")

    def _serve(self) -> None:
        while not self._stopping:
            ready = self._wait()
            if self._bell.fileno() in ready:
                self._bell.recv(1 << 16)
            for number, client in self._clients.items():
                if client.is_sending and ready.get(client.link.fileno(), 0) & ~select.POLLOUT:
                    self._read(number, client)
            if self._listener and self._listener.fileno() in ready:
                self._accept(self._listener)
            self._write()
        self._write()

    def _wait(self) -> dict[int, int]:
        poll = select.poll()
        for each in filter(None, (self._listener, self._bell)):
            poll.register(each, select.POLLIN)
        for client in self._clients.values():
            if events := select.POLLIN * client.is_sending | select.POLLOUT * bool(client.unsent):
                poll.register(client.link, events)
        return dict(poll.poll())

    def _accept(self, listener: socket.socket) -> None:
        try:
            link, _ = listener.accept()
        except OSError:  # it left at once, or this process has no descriptor to spare
            time.sleep(0.01)
            return
        if len(self._clients) >= _MOST_CLIENTS:
            # One whose input has ended has most likely left, and otherwise the oldest makes room.
            self._close(min(self._clients, key=lambda n: self._clients[n].is_sending), "too many")
        link.setblocking(False)
        with suppress(OSError):
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._clients[next(_numbers)] = _Client(link)

    def _read(self, number: int, client: _Client) -> None:
        try:
            data = client.link.recv(_TURN_BYTES)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        client.is_sending = bool(data)
        self._publish(number, data)
        time.sleep(max(data.count(b"\n"), data.count(b"\r")) / _MOST_LINES_A_SECOND)

    def _publish(self, number: int, data: bytes) -> None:
        """An empty PDU says that the client's input has ended."""
        payload = pmt.init_u8vector(len(data), list(data))
        self.message_port_pub(pmt.intern("lines"), pmt.cons(pmt.to_pmt({_CLIENT: number}), payload))

    def _write(self) -> None:
        while self._outbox:
            number, data = self._outbox.popleft()
            if number is None:
                for client in self._clients.values():
                    client.unsent += data
            elif asker := self._clients.get(number):
                # A program may send commands for ever, and never read an answer.
                asker.unsent += data if len(asker.unsent) < _MOST_UNREAD // 2 else b""
                asker.is_done = not data
        for number, client in list(self._clients.items()):
            self._flush(number, client)

    def _flush(self, number: int, client: _Client) -> None:
        try:
            if client.unsent:
                del client.unsent[: client.link.send(client.unsent, socket.MSG_NOSIGNAL)]
        except BlockingIOError:
            pass
        except OSError:  # it has left, but its last lines may yet be unread
            client.unsent.clear()
            client.is_done = not client.is_sending
        if len(client.unsent) > _MOST_UNREAD:
            self._close(number, "it does not read its lines")
        elif client.is_done and not client.unsent:
            self._close(number)

    def _close(self, number: int, reason: str = "") -> None:
        client = self._clients.pop(number)
        client.link.close()
        if client.is_sending:
            self._log.warn(f"client {number} was disconnected: {reason}")
            self._publish(number, b"")
