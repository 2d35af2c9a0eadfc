# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block definition and example, through GNU Radio Companion's own validator and generator."""

import json
import os
import re
import runpy
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import Mock

import pmt
import pytest
import yaml
import zmq
from gnuradio import gr, uep
from gnuradio.grc.core.platform import Platform
from support import DATA, ROOT, SPECS, cli, messages_in, program, run, wait_for

DEFINITIONS = {
    path.name.split(".")[0]: yaml.safe_load(path.read_text())
    for path in sorted(ROOT.glob("grc/*.yml"))
}
EXAMPLES = {path.stem: path for path in sorted(ROOT.glob("examples/**/*.grc"))}
GROUPS = ("Codes", "Coding", "Channels", "Link", "Measurement", "Displays")
# What a window of 1600 x 1000 pixels leaves beside the block tree and above the console.
CANVAS_WIDTH, CANVAS_HEIGHT = 1310, 840
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
RED = [
    ("uep_encoder", "code", '"v2x45"'),
    ("uep_message_source", "mix", "[1, 2]"),
    ("uep_vlc_isi_channel", "h", "11"),
    ("uep_hard_decoder", "min_confidence", '"high"'),
    ("uep_soft_decoder", "edge", "99"),
    ("uep_ber_sink", "max_errors", "-1"),
    ("uep_gca_sink", "max_frames", "-1"),
    ("uep_transmitter", "symbol_rate", "30000"),
    ("uep_transmitter", "script", '["breake"]'),
    ("uep_transmitter", "address", "7"),  # these two need format 2
    ("uep_transmitter", "brightness", "0.2"),
    ("uep_receiver", "samp_rate", "100"),
    ("uep_tcp_server", "port", "70000"),
    ("uep_front_end", "noise", "-1"),
    ("uep_subcarrier_modulator", "frequency", "30000"),
    ("uep_subcarrier_demodulator", "decimation", "5"),
    ("uep_gca_sink", "max_delay", "-1"),
    ("uep_word_sync", "threshold", '"half"'),
    ("uep_qt_rate_table", "labels", "[]"),
    ("uep_qt_rate_plot", "labels", "[]"),
    ("uep_qt_command_log", "sender_code", '"v2x45"'),
    ("variable_uep_codebook", "source", str(SPECS / "impossible45.yml")),
    ("variable_uep_codebook", "source", "no such file.json"),
    ("variable_uep_tag_bch", "code", 'uep.load("v2x45")'),
]
# Runs a generated flowgraph class for a moment, calling the setter of each of its variables.
DRIVER = """
import sys, time
from PyQt5 import Qt
import generated
application = Qt.QApplication([])
flowgraph = generated.generated()
flowgraph.start()
for name in sys.argv[1:]:
    getattr(flowgraph, "set_" + name)(getattr(flowgraph, name))
time.sleep(0.2)
flowgraph.stop()
flowgraph.wait()
print(flowgraph.variable_uep_codebook.fingerprint)
"""


@pytest.fixture(scope="module")
def platform():
    platform = Platform(
        name="GRC", version=gr.version(), prefs=gr.prefs(), version_parts=("3", "10", "0")
    )
    # Or a process would import all of GNU Radio, for help texts that no test here reads.
    platform._docstring_extractor = Mock()
    platform.build_library()
    return platform


def add(flowgraph, key, name, **values):
    block = flowgraph.new_block(key)
    for parameter, value in {"id": name, **values}.items():
        block.params[parameter].set_value(value)
    flowgraph.rewrite()
    return block


def wired(flowgraph, key, **values):
    """Adds the block with a null source or sink on each stream port."""
    block = add(flowgraph, key, key, **values)
    for number, port in enumerate(block.active_ports()):
        if port.domain == "stream":
            kind = "blocks_null_source" if port.is_sink else "blocks_null_sink"
            end = add(flowgraph, kind, f"{key}_{number}", type=port.dtype)
            flowgraph.connect(port, (end.sources or end.sinks)[0])
    return block


def errors(flowgraph):
    flowgraph.rewrite()
    flowgraph.validate()
    return flowgraph.get_error_messages()


def empty(platform):
    flowgraph = platform.make_flow_graph()
    flowgraph.import_data(platform.parse_flow_graph(platform.config.default_flow_graph))
    flowgraph.options_block.params["id"].set_value("generated")
    add(flowgraph, "variable_uep_codebook", "code", source="paper45")
    return flowgraph


def generate(platform, flowgraph):
    assert errors(flowgraph) == []
    generator = platform.Generator(flowgraph, os.getcwd())
    generator.write()
    return generator.file_path


@pytest.fixture
def example(platform):
    def compiled(name):
        flowgraph = platform.make_flow_graph(str(EXAMPLES[name]))
        return generate(platform, flowgraph)

    return compiled


@pytest.mark.parametrize("key", DEFINITIONS)
def test_each_block_is_documented_and_valid_by_default(platform, key):
    flowgraph = empty(platform)
    block = wired(flowgraph, key)
    assert errors(flowgraph) == []
    assert block.category in [["UEP", group] for group in GROUPS]
    assert len(block.documentation[""]) > 60
    for name in {"code", "samp_rate"} & block.params.keys():
        assert block.params[name].value == name
        flowgraph.get_block(name).state = "disabled"
        errors(flowgraph)
        assert not block.params[name].is_valid()


def test_blocks_that_the_released_version_saved_work_and_name_their_code(platform):
    flowgraph = platform.make_flow_graph(str(DATA / "released_blocks.grc"))
    errors(flowgraph)
    for block in flowgraph.blocks:
        assert all("not connected" in error for error in block.get_error_messages())
        if code := block.params.get("code"):
            assert code.get_evaluated().words() == uep.load(code.options[code.value]).words()


@pytest.mark.parametrize(("key", "parameter", "value"), RED)
def test_bad_values_turn_a_block_red(platform, key, parameter, value):
    flowgraph = empty(platform)
    block = wired(flowgraph, key, **{parameter: value})
    errors(flowgraph)
    assert not block.is_valid()


@pytest.mark.parametrize(
    ("parameter", "good", "bad"), [("address", 255, 256), ("brightness", 0.1, 20)]
)
def test_the_transmitter_shows_what_its_format_has_and_checks_it(platform, parameter, good, bad):
    flowgraph = empty(platform)
    block = wired(flowgraph, "uep_transmitter")
    assert block.params[parameter].hide == "all"
    block.params["code"].set_value('uep.load("steady45")')
    assert (errors(flowgraph), block.params[parameter].hide) == ([], "none")
    for value in (good, bad):
        block.params[parameter].set_value(str(value))
        assert bool(errors(flowgraph)) == (value == bad)


def test_all_blocks_run_with_their_callbacks_and_an_awkward_path(platform, paper45):
    path = Path('it\'s a "code" \\ $x.json').resolve()
    paper45.save(path)
    flowgraph, variables = empty(platform), []
    for key, definition in DEFINITIONS.items():
        callbacks = "".join(definition["templates"].get("callbacks", []))
        values = {"source": str(path)} if key == "variable_uep_codebook" else {}
        for parameter in definition["parameters"]:
            if f"${{{parameter['id']}}}" in callbacks:
                variables.append(f"{key}_{parameter['id']}")
                add(flowgraph, "variable", variables[-1], value=parameter["default"])
                values[parameter["id"]] = variables[-1]
            elif parameter["id"] == "port":
                values["port"] = "0"
            elif parameter["id"] == "ports":
                values["ports"] = parameter["options"][-1]
        wired(flowgraph, key, **values)
    code = Path(generate(platform, flowgraph)).read_text()
    assert all(re.search(rf"\.set_\w+\(self\.{name}\)", code) for name in variables)
    assert paper45.fingerprint in program(sys.executable, "-c", DRIVER, *variables).stdout


def test_the_canvas_names_each_code_and_a_spec_is_designed(platform):
    Path("tiny.YAML").write_text("{length: 12, levels: [{messages: [go, stop], corrects: 2}]}")
    Path("table.csv").write_text("message,level,corrects\ngo,A,1\nstop,B,2\n")
    flowgraph = empty(platform)
    add(flowgraph, "variable_uep_codebook", "preset", source="paper45")
    add(flowgraph, "variable_uep_codebook", "spec", source="tiny.YAML")
    add(flowgraph, "variable_uep_codebook", "table", source="table.csv", length="9")
    add(flowgraph, "variable_uep_tag_bch", "baseline", code="preset")
    shown = {name: flowgraph.evaluate(name) for name in ("preset", "spec", "table", "baseline")}
    captions = list(map(str, shown.values()))
    assert captions == ["paper45", "tiny.YAML", "table.csv", "tag+BCH paper45"]
    assert shown["spec"].fingerprint == uep.design("tiny.YAML").fingerprint
    assert shown["table"].n == 9

    flowgraph.options_block.params["generate_options"].set_value("no_gui")
    running = runpy.run_path(generate(platform, flowgraph))["generated"]()
    assert all(getattr(running, name).words() == code.words() for name, code in shown.items())
    Path("tiny.YAML").write_text("{length: 130, levels: [{size: 2, corrects: 2}]}")
    flowgraph.rewrite()
    assert flowgraph.evaluate("spec").n == 130


def test_the_receiver_takes_a_list_and_a_spec_gives_its_released_form(platform):
    for name, messages in (("a", "idle, go, stop"), ("b", "idle, stop, go")):
        Path(f"{name}.yml").write_text(
            f"{{length: 12, levels: [{{messages: [{messages}], corrects: 2}}]}}"
        )
    flowgraph = empty(platform)
    flowgraph.options_block.params["generate_options"].set_value("no_gui")
    add(flowgraph, "variable_uep_codebook", "old", source="a.yml", fingerprint="words")
    new = add(flowgraph, "variable_uep_codebook", "new", source="b.yml")
    wired(flowgraph, "uep_receiver", code="[new, old]")
    running = runpy.run_path(generate(platform, flowgraph))["generated"]()
    assert (running.new.covers_meanings, running.old.covers_meanings) == (True, False)
    new.params["fingerprint"].set_value("words")
    assert "differ in meaning" in str(errors(flowgraph))


def test_a_relative_path_is_found_beside_the_flowgraph(platform, paper45, v2x45):
    folder = Path('it\'s a "project"')
    folder.mkdir()
    v2x45.save(folder / "lamp.json")
    drawn = empty(platform)
    drawn.options_block.params["generate_options"].set_value("no_gui")
    drawn.get_block("code").params["source"].set_value("lamp.json")
    platform.save_flow_graph(str(folder / "a.grc"), drawn)
    flowgraph = platform.make_flow_graph(str(folder / "a.grc"))
    flowgraph.rewrite()
    assert flowgraph.evaluate("code").fingerprint == v2x45.fingerprint
    script = Path(generate(platform, flowgraph))
    assert runpy.run_path(script)["generated"]().code.fingerprint == v2x45.fingerprint

    deployed = script.rename(folder.rename("deployed") / script.name)
    paper45.save("lamp.json")
    with pytest.warns(UserWarning, match="deployed/lamp.json is used, not the other"):
        assert runpy.run_path(deployed)["generated"]().code.fingerprint == v2x45.fingerprint


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_is_valid(example, name):
    assert "uep." in Path(example(name)).read_text()


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_fits_a_window_and_names_its_codes(name):
    """Only GTK knows a block's size, so these are usual ones."""
    for block in yaml.safe_load(EXAMPLES[name].read_text())["blocks"]:
        x, y = block["states"]["coordinate"]
        width = 112 if block["id"].startswith("virtual") else 168
        assert 0 <= x <= CANVAS_WIDTH - width and 0 <= y <= CANVAS_HEIGHT - 56, block["name"]
        parameters = DEFINITIONS.get(block["id"], {}).get("parameters", [])
        assert {p["id"] for p in parameters} & {"code", "samp_rate"} <= block["parameters"].keys()


@pytest.mark.parametrize("name", ["awgn", "vlc_isi"])
def test_grcc_examples_show_the_layered_code_ahead(name):
    program("grcc", "-o", ".", EXAMPLES[name])
    lines = program(sys.executable, f"{name}.py").stdout
    ber = dict(re.findall(r"(\w+) +level A +BER (\S+)", lines))
    assert 0 < float(ber["layered"]) < float(ber["baseline"]) / 10


@pytest.mark.parametrize(("name", "esn0"), [("gfsk", 7), ("bpsk", -2)])
def test_modem_examples(example, name, esn0):
    flowgraph = runpy.run_path(example(name))[name](esn0=esn0, frames=1500)
    run(flowgraph)
    assert flowgraph.rates.frames().sum() >= 1495
    assert flowgraph.rates.errors().sum() <= 5


def printed(output):
    return re.findall(r"\(message \. (\w+)\)", output)


def test_file_and_loopback_examples(example):
    program(sys.executable, example("tx_files"))
    sent = ["turn_left", "brake", "stop"]
    for name in ("loopback", "rx_wav", "rx_raw", "rx_sigmf"):
        assert printed(program(sys.executable, example(name)).stdout) == sent
    heard = cli("rx --code v2x45 --symbol-rate 6000 --from commands.sigmf-meta")
    assert messages_in(heard.stdout) == sent


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("soapy", ["--driver=uep_loopback", "--device-args=file=air", "--samp-rate=2M"]),
        ("uhd", ["--device=file=air"]),
    ],
)
def test_radio_examples(example, kind, options):
    """The examples run until Enter, so each gets it once it has done its part."""
    python = [sys.executable, "-u", *[ROOT / "tests/fake_uhd.py"] * (kind == "uhd")]
    air, two_seconds = Path("air"), 2 * 8 * {"soapy": 2e6, "uhd": 1e6}[kind]  # in bytes
    with subprocess.Popen([*python, example(f"tx_{kind}"), *options], **PIPES) as sender:
        wait_for(lambda: air.exists() and air.stat().st_size >= two_seconds)
        assert sender.poll() is None
        sender.communicate("\n", 20)
    with subprocess.Popen([*python, example(f"rx_{kind}"), *options], **PIPES) as listener:
        assert next(filter(None, map(printed, listener.stdout))) == ["brake"]
        listener.communicate("\n", 20)


def test_a_typo_in_send_first_is_named(platform):
    flowgraph = empty(platform)
    wired(flowgraph, "uep_transmitter", code='uep.load("v2x45")', script="['stop', 'breake']")
    (error,) = errors(flowgraph)
    assert "Send first" in error
    assert "unknown message 'breake'; did you mean 'brake'?" in error


@contextmanager
def serving(script):
    """Runs an example on two free ports of this machine, and yields them."""
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        ports = a.getsockname()[1], b.getsockname()[1]
    options = [f"--in-port={ports[0]}", f"--out-port={ports[1]}"]
    with subprocess.Popen([sys.executable, "-u", script, *options], **PIPES) as server:
        try:
            assert server.stdout.read(11) == "Press Enter"
            yield ports
            server.communicate("\n", 20)
            assert server.returncode == 0
        finally:
            server.kill()


def test_tcp_example(example):
    with (
        serving(example("tcp_commands")) as (in_port, out_port),
        socket.create_connection(("127.0.0.1", out_port), 20) as listener,
        socket.create_connection(("127.0.0.1", out_port), 20) as leaver,
        socket.create_connection(("127.0.0.1", in_port), 20) as sender,
        listener.makefile() as lines,
        sender.makefile() as answers,
    ):
        sender.sendall(b"brake\nstop\n13")
        assert messages_in(lines.readline() + lines.readline()) == ["brake", "stop"]
        leaver.recv(1)
        leaver.close()  # with a line unread, which resets the connection
        sender.sendall(b"7\n")
        assert messages_in(lines.readline()) == ["brake"]
        assert [answers.readline() for _ in range(3)] == ["ok brake\n", "ok stop\n", "ok brake\n"]


def test_zmq_example(example):
    with (
        serving(example("zmq_commands")) as (in_port, out_port),
        zmq.Context() as context,
        context.socket(zmq.SUB) as listener,
        context.socket(zmq.PUSH) as sender,
    ):
        listener.rcvtimeo, sender.linger = 20_000, 0
        listener.subscribe(b"")
        with listener.get_monitor_socket(zmq.EVENT_HANDSHAKE_SUCCEEDED) as monitor:
            listener.connect(f"tcp://127.0.0.1:{out_port}")
            assert monitor.poll(20_000)
            listener.disable_monitor()
        sender.connect(f"tcp://127.0.0.1:{in_port}")
        sender.send(pmt.serialize_str(pmt.to_pmt({"message": "speed_limit", "value": 50})))
        _, line = pmt.to_python(pmt.deserialize_str(listener.recv()))
        assert messages_in(line.tobytes()) == ["speed_limit_50"]


def test_sound_examples(example, alsa_files):
    assert program(sys.executable, example("tx_audio"), status=None).returncode != 0
    cli("tx --code v2x45 --samp-rate 48000 --symbol-rate 6000 --to audio:lamp", stdin=b"stop")
    with subprocess.Popen(
        [sys.executable, "-u", example("rx_audio"), "--device=photodiode"], **PIPES
    ) as rx:
        assert next(filter(None, map(printed, rx.stdout))) == ["stop"]
        rx.communicate("\n", 20)
    program(sys.executable, example("tx_audio"), "--device=null", stdin=b"\n")


DEMO = """
import json, time
from PyQt5 import Qt
import live_link
application = Qt.QApplication([])
demo = live_link.live_link()
demo.start()
def until(condition):
    while not condition():
        application.processEvents()
        time.sleep(0.01)
demo.set_esn0(12)
demo.set_h(0.2)
demo.set_brightness(40)
until(lambda: "Locked" in demo.log.state.text())
demo.send_brake.click()
until(lambda: demo.log.lines.toPlainText() and demo.table.table.item(5, 3))
gca = demo.table.table.item(5, 2).text()
demo.set_esn0(-20)
until(lambda: "Searching" in demo.log.state.text())
demo.send_slow_down.click()
def swept():
    curves = [line.get_xydata() for line in demo.plot.axes.lines[1:]]
    return any(x == -20 and y > 0.5 for curve in curves for x, y in curve)
until(lambda: "LOST" in demo.log.lines.toPlainText() and swept())
print(json.dumps([demo.log.lines.toPlainText(), gca]))
demo.stop()
demo.wait()
"""


def test_live_demo(example):
    example("live_link")
    log, gca = json.loads(program(sys.executable, "-c", DEMO).stdout.splitlines()[-1])
    assert re.fullmatch(r"\S+ s +brake .* from address 7\nLOST +slow_down .*", log)
    assert float(gca.rstrip("%")) > 99
