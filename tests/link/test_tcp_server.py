# SPDX-License-Identifier: GPL-3.0-or-later
"""The server between a transmitter and clients that misbehave."""

import socket
import struct
import time
from contextlib import ExitStack, suppress

import pmt
import pytest
from gnuradio import blocks, gr, uep
from gnuradio.uep.link import tcp_server
from sent import pdu
from support import tags_of, wait_for


class Lamp:
    def __init__(self, code, stack):
        self.code, self.stack = code, stack
        self.server, self.sink = uep.tcp_server(0), blocks.vector_sink_f()
        self.transmitter = uep.transmitter(code, 12e3, 6e3, lead_in=0)
        self.flowgraph = gr.top_block()
        self.flowgraph.connect(self.transmitter, blocks.throttle(4, 100e3), self.sink)
        self.flowgraph.msg_connect(self.server, "lines", self.transmitter, "commands")
        self.flowgraph.msg_connect(self.transmitter, "answers", self.server, "send")
        self.flowgraph.start()
        stack.callback(self.stop)

    def stop(self):
        self.flowgraph.stop()
        self.flowgraph.wait()

    def client(self):
        address = "127.0.0.1", self.server.port
        return self.stack.enter_context(socket.create_connection(address, 20))

    def sent(self, count):
        wait_for(lambda: len(self.sink.tags()) >= count)
        return [self.code.name_of(id_) for _, id_ in tags_of(self.sink)]


@pytest.fixture
def lamp(v2x45):
    with ExitStack() as stack:
        yield Lamp(v2x45, stack)


def ask(client, text):
    client.sendall(text)
    return client.recv(1000)


def rest(client):
    with client.makefile("rb") as file:
        return file.read()


def test_each_client_has_its_own_lines_and_answers(lamp):
    first, second = lamp.client(), lamp.client()
    assert ask(first, b"stop\n13") == b"ok stop\n"
    assert ask(second, b"brak\nbrake") == b"error: unknown command brak\n"
    assert ask(first, b"7\n") == b"ok brake\n"
    assert lamp.sent(2) == ["stop", "brake"]
    lamp.flowgraph.lock()
    lamp.flowgraph.unlock()
    assert ask(second, b"_release\n") == b"error: unknown command brake_release\n"
    assert ask(first, b"hello\n") == b"ok hello\n"
    assert lamp.sent(3) == ["stop", "brake", "hello"]


def test_a_client_may_stall_in_mid_line(lamp):
    client = lamp.client()
    client.sendall(b"13")
    time.sleep(1.3)
    assert ask(client, b"7\n") == b"ok brake\n"
    assert lamp.sent(1) == ["brake"]


def test_a_stopped_server_frees_its_port_and_takes_it_again(lamp, capfd):
    old, address = lamp.client(), ("127.0.0.1", lamp.server.port)
    assert ask(old, b"stop\n") == b"ok stop\n"
    lamp.stop()
    with socket.create_server(address):
        lamp.flowgraph.start()
        assert ask(old, b"hello\n") == b"ok hello\n"
        assert "Address already in use" in "".join(capfd.readouterr())
        lamp.stop()
    lamp.flowgraph.start()
    assert ask(lamp.client(), b"brake\n") == b"ok brake\n"


def test_a_client_that_ends_gets_its_answers_and_its_open_line_is_dropped(lamp):
    client = lamp.client()
    client.sendall(b"stop\n13")
    client.shutdown(socket.SHUT_WR)
    assert rest(client).startswith(b"ok stop\nerror: line dropped, since '13' may be just part")
    assert (lamp.sent(1), lamp.transmitter.dropped()) == (["stop"], 1)


def test_clients_that_reset_or_flood_do_not_hold_up_another(lamp):
    for _ in range(20):
        rude = lamp.client()
        rude.sendall(b"nonsense\nbra")
        rude.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        rude.close()
    flood = lamp.client()
    flood.setblocking(False)
    lines = flood.send(b"x\n" * 1_000_000) // 2
    assert ask(lamp.client(), b"brake\n") == b"ok brake\n"
    assert lamp.transmitter.dropped() < lines
    assert lamp.sent(1) == ["brake"]


def test_a_listener_that_does_not_read_is_cut_off_and_the_others_lose_nothing(lamp, monkeypatch):
    monkeypatch.setattr(tcp_server, "_MOST_UNREAD", 200_000)
    stalled, reader = lamp.client(), lamp.client()
    assert ask(stalled, b"stop\n") == ask(reader, b"stop\n")
    line, count = b"x" * 49_999 + b"\n", 200
    message = pdu(line)
    with reader.makefile("rb") as lines:
        for _ in range(count):
            lamp.server._post(pmt.intern("send"), message)
            assert lines.readline() == line
    with suppress(ConnectionError):
        assert len(rest(stalled)) < count * len(line)


def test_a_full_server_makes_room(lamp, monkeypatch):
    monkeypatch.setattr(tcp_server, "_MOST_CLIENTS", 2)
    clients = []
    for _ in range(3):
        clients.append(lamp.client())
        assert ask(clients[-1], b"stop\n") == b"ok stop\n"
    assert (rest(clients[0]), ask(clients[1], b"stop\n")) == (b"", b"ok stop\n")


def test_it_listens_on_this_computer_alone_and_names_a_port_in_use():
    server = uep.tcp_server(0)
    assert server._listener.getsockname()[0] == "127.0.0.1"
    with pytest.raises(uep.InputError, match=f"127.0.0.1:{server.port}: Address already in use"):
        uep.tcp_server(server.port)
