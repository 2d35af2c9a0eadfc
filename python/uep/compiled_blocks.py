# SPDX-License-Identifier: GPL-3.0-or-later
"""The compiled blocks as users meet them: documented, and taking codes and commands by name."""

from collections.abc import Iterable, Sequence

from . import uep_python as native
from .code.codebook import CodeSource, Message, as_code, as_codes
from .link.blocks import check_rates, checked_address, checked_brightness


class transmitter(native.transmitter):
    """A block that turns commands into the float samples that drive a lamp, without pause.

    Commands come by `send`, or on the message port `commands` as a name, an id or a line of text.
    The most important one takes the next slot, and empty slots hold idle. What cannot be sent is
    reported on the port `dropped`, and each line of text gets an answer on `answers`.

    Args:
        code: a codebook, a preset's name or a file's path.
        samp_rate: samples a second; at least twice the symbol rate.
        symbol_rate: symbols a second.
        bias: the output midway between dark and lit.
        swing: lit less dark.
        queue_size: how many commands can wait.
        latency: seconds of samples that may be buffered ahead of an urgent command.
        lead_in: idle frames before the first command, for a receiver to lock.
        address: from 0 to 255, names the lamp. On-air format 1 has none.
        brightness: from 0.1 to 0.9, the share of the time that the lamp is lit. On-air format 1
            cannot be dimmed.

    Example:
        >>> lamp = uep.transmitter("v2x45", samp_rate=48_000, symbol_rate=6_000)
        >>> lamp.send("brake")
        >>> lamp.finish()
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_f()
        >>> flowgraph.connect(lamp, sink)
        >>> flowgraph.run()
        >>> sorted(set(sink.data()))
        [0.0, 1.0]
    """

    def __init__(
        self,
        code: CodeSource,
        samp_rate: float,
        symbol_rate: float,
        bias: float = 0.5,
        swing: float = 1.0,
        queue_size: int = 64,
        latency: float = 0.005,
        lead_in: int = 4,
        *,
        address: int = 0,
        brightness: float = 0.5,
    ) -> None:
        check_rates(samp_rate, symbol_rate)
        codebook = as_code(code)
        options = bias, swing, queue_size, latency, lead_in
        super().__init__(
            codebook,
            samp_rate,
            symbol_rate,
            *options,
            address=checked_address(address),
            brightness=checked_brightness(brightness),
        )
        self._code = codebook

    def send(self, id: Message) -> None:
        """Queues a command by its importance: an id, or a name such as "speed_limit 50"."""
        super().send(self._code._id(id))

    def send_in_order(self, ids: Iterable[Message]) -> None:
        """Sends these ids or names in the order given, in the slots that the queue leaves free."""
        super().send_in_order(self._code.ids_of(ids).tolist())

    def set_brightness(self, brightness: float) -> None:
        """Changes the share of the time that the lamp is lit, from the next pair of symbols on."""
        super().set_brightness(checked_brightness(brightness))


class receiver(native.receiver):
    """A block that turns a photodiode's float samples into commands.

    It finds the timing, gain and polarity by itself, and takes out other lamps' light. Each command
    is a dictionary on the message port `commands`, and a line of text on `json`. The port `status`
    reports the lock and the channel. Two optional outputs give the cleaned samples, and one float
    a symbol. For samples in an array, `uep.receive` is simpler.

    Args:
        code: a codebook, a preset's name or a file's path; or a list of those that lamps may have.
        samp_rate: samples a second; at least twice the symbol rate.
        symbol_rate: the lamp's symbols a second, to within 3%.
        min_confidence: in nats, by how much a command must be likelier than the runner-up. None
            turns off this and every other check against false commands.
        false_budget: the greatest share of idle slots that noise may turn into a command.
        look_back: also decode the slots before the first header, as suits a recording.
        lamps: how many senders to follow at once, from 1 to 4.
        logs_cautions: warn in GNU Radio's log if the words are too short for the budget.

    Example:
        >>> light = uep.transmit("v2x45", ["brake"], 48_000, 6_000)
        >>> flowgraph, photodiode = gr.top_block(), uep.receiver("v2x45", 48_000, 6_000)
        >>> flowgraph.connect(blocks.vector_source_f(light.tolist()), photodiode)
        >>> flowgraph.msg_connect(photodiode, "commands", blocks.message_debug(), "store")
        >>> flowgraph.run()
        >>> photodiode.status()["state"]
        'locked'
    """

    def __init__(
        self,
        code: CodeSource | Sequence[CodeSource],
        samp_rate: float,
        symbol_rate: float,
        min_confidence: float | None = native.DEFAULT_LINK_CONFIDENCE,
        *,
        false_budget: float = native.DEFAULT_FALSE_BUDGET,
        look_back: bool = False,
        lamps: int = 1,
        logs_cautions: bool = True,
    ) -> None:
        check_rates(samp_rate, symbol_rate)
        super().__init__(
            as_codes(code),
            samp_rate,
            symbol_rate,
            min_confidence,
            false_budget=false_budget,
            look_back=look_back,
            lamps=lamps,
            logs_cautions=logs_cautions,
        )


class ids_to_commands(native.ids_to_commands):
    """A block that names a decoder's int32 ids, on the message ports `commands` and `json`.

    Args:
        code: a codebook, a preset's name or a file's path.
        skip_idle: give nothing for the message idle.

    Example:
        >>> flowgraph, namer = gr.top_block(), uep.ids_to_commands("v2x45")
        >>> flowgraph.connect(blocks.vector_source_i([137, -1]), namer)
        >>> flowgraph.run()
        >>> namer.rejected_frames()
        1
    """

    def __init__(self, code: CodeSource, skip_idle: bool = True) -> None:
        super().__init__(as_code(code), skip_idle)


class front_end(native.front_end):
    """A block that simulates an LED, the light's path and a photodiode's amplifier, on floats.

    Every option but the sample rate is a keyword, and has a setter such as `set_noise`. The
    defaults change nothing but to clip at 0 and 1. Levels are in the output's units.

    Args:
        samp_rate: samples a second.
        clip_low, clip_high: the drives under which the LED is dark, and over which it is no
            brighter.
        led_bandwidth: in Hz, of one pole; 0 sets no limit.
        gain: of the path and the amplifier; a negative one inverts.
        fading, fading_frequency: the gain's highest over its lowest, and how often it swings in Hz.
        blockage, blockage_frequency: the share of the time that the beam is blocked, and how often
            in Hz.
        ambient: the level of steady light.
        hum, hum_frequency: the amplitude of mains light, and its frequency in Hz.
        lamp, lamp_frequency, lamp_duty: a PWM lamp's level, its frequency in Hz, and the share of
            the time that it is on.
        ac_coupling: in Hz, of one pole; 0 passes DC.
        clock_ppm: by how many parts in a million the receiver's clock runs fast.
        noise: the standard deviation of each sample's Gaussian noise.
        shot_noise: the further standard deviation that a light of 1 brings.
        seed: the same seed gives the same noise. It has no setter.

    Example:
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_f()
        >>> path = uep.front_end(48_000, gain=0.5, ambient=2)
        >>> flowgraph.connect(blocks.vector_source_f([1] * 99), path, sink)
        >>> flowgraph.run()
        >>> sink.data()[50]
        2.5
    """


class message_source(native.message_source):
    """A block that gives seeded random message ids, as int32.

    Args:
        code: a codebook, a preset's name or a file's path.
        mix: a weight for each level; empty gives every level an equal share.
        seed: the same seed gives the same ids.
        count: how many ids to give; 0 never ends.

    Example:
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_i()
        >>> flowgraph.connect(uep.message_source("v2x45", count=5), sink)
        >>> flowgraph.run()
        >>> len(sink.data())
        5
    """

    def __init__(
        self, code: CodeSource, mix: Sequence[float] = (), seed: int = 0, count: int = 0
    ) -> None:
        super().__init__(as_code(code), mix, seed, count)


class encoder(native.encoder):
    """A block that takes int32 ids, and gives each one's word as n bytes of 0 or 1.

    An id out of range is counted, and sent as idle if the code has that message.

    Args:
        code: a codebook, a preset's name or a file's path.

    Example:
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
        >>> flowgraph.connect(blocks.vector_source_i([137, 0]), uep.encoder("v2x45"), sink)
        >>> flowgraph.run()
        >>> len(sink.data())
        90
    """

    def __init__(self, code: CodeSource) -> None:
        super().__init__(as_code(code))


class vlc_isi_channel(native.vlc_isi_channel):
    """A block that smears floats as a slow LED does: y[i] = h x[i-1] + x[i] + h x[i+1].

    Args:
        h: the share of a symbol that leaks into each neighbour.

    Example:
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_f()
        >>> flowgraph.connect(blocks.vector_source_f([0, 1, 0]), uep.vlc_isi_channel(0.25), sink)
        >>> flowgraph.run()
        >>> list(sink.data())
        [0.25, 1.0, 0.25]
    """

    def __init__(self, h: float = 0.0) -> None:
        super().__init__(h)


class hard_decoder(native.hard_decoder):
    """A block that takes n bytes of 0 or 1, and gives the nearest word's id as an int32.

    Further outputs, if connected, give the level, the distance in bits and the confidence.

    Args:
        code: a codebook, a preset's name or a file's path.
        min_confidence: in bits. A frame under it gives -1; at 1, only frames within their level's
            radius pass. None rejects nothing.

    Example:
        >>> bits = uep.load("v2x45").encode("brake")[0].tolist()
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_i()
        >>> flowgraph.connect(blocks.vector_source_b(bits), uep.hard_decoder("v2x45"), sink)
        >>> flowgraph.run()
        >>> list(sink.data())
        [137]
    """

    def __init__(self, code: CodeSource, min_confidence: float | None = None) -> None:
        super().__init__(as_code(code), min_confidence)


class soft_decoder(native.soft_decoder):
    """A block that takes n floats, dark 0 and lit 1, and gives the likeliest word's id as an int32.

    It uses the code's favours. Further outputs, if connected, give the level and the confidence.

    Args:
        code: a codebook, a preset's name or a file's path.
        isi: the share of a symbol that the channel leaks into each neighbour.
        edge: the intensity that is assumed just outside a word, for that leak.
        min_confidence: as a squared distance. A frame whose runner-up is nearer than that to
            winning gives -1. None rejects only frames that hold NaN or infinity.
        llr: the input is soft bits of any scale, positive for 1.

    Example:
        >>> light = (0.2 + 0.6 * uep.load("v2x45").encode("brake")[0]).tolist()
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_i()
        >>> flowgraph.connect(blocks.vector_source_f(light), uep.soft_decoder("v2x45"), sink)
        >>> flowgraph.run()
        >>> list(sink.data())
        [137]
    """

    def __init__(
        self,
        code: CodeSource,
        isi: float = 0.0,
        edge: float = 0.5,
        min_confidence: float | None = None,
        llr: bool = False,
    ) -> None:
        super().__init__(as_code(code), isi, edge, min_confidence, llr)


class word_sync(native.word_sync):
    """A block that finds where words begin in a stream of floats, and gives whole words.

    Put it before a decoder when a modem has delayed or inverted the stream.

    Args:
        code: a codebook, a preset's name or a file's path.
        llr: the input is soft bits, positive for 1, and not intensities.
        resolve_inversion: turn an inverted stream upright.
        threshold: a symbol over it is a 1. None means 0.5, or 0 with `llr`.

    Example:
        >>> late = [0, 1, 1, *uep.load("v2x45").encode(range(40)).ravel().tolist()]
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_f()
        >>> flowgraph.connect(blocks.vector_source_f(late), uep.word_sync("v2x45"), sink)
        >>> flowgraph.run()
        >>> list(sink.data()) == late[3:]
        True
    """

    def __init__(
        self,
        code: CodeSource,
        llr: bool = False,
        resolve_inversion: bool = True,
        threshold: float | None = None,
    ) -> None:
        super().__init__(as_code(code), llr, resolve_inversion, threshold)


class ber_sink(native.ber_sink):
    """A block that counts each level's error rates, from sent ids (input 0) and decoded ids (1).

    Args:
        code: a codebook, a preset's name or a file's path.
        max_errors: end the flowgraph after so many wrong ids; 0 sets no limit.
        max_frames: end it after so many frames; 0 sets no limit.
        report_every: frames between two messages on the port `stats`.
        every_level: every level must reach `max_errors`, and not just all together.
        max_delay: how many frames the path may have added or lost.

    Example:
        >>> flowgraph, sink = gr.top_block(), uep.ber_sink("v2x45")
        >>> flowgraph.connect(blocks.vector_source_i([0, 1, 2, 3]), (sink, 0))
        >>> flowgraph.connect(blocks.vector_source_i([0, 1, 2, 7]), (sink, 1))
        >>> flowgraph.run()
        >>> print(sink.mer()[0])
        0.25
    """

    def __init__(
        self,
        code: CodeSource,
        max_errors: int = 0,
        max_frames: int = 0,
        report_every: int = 10000,
        every_level: bool = False,
        max_delay: int = 0,
    ) -> None:
        limits = max_errors, max_frames, report_every, every_level, max_delay
        super().__init__(as_code(code), *limits)


class gca_sink(native.gca_sink):
    """The same block as `ber_sink`, except that an error is a frame decoded into another level.

    Args:
        code: a codebook, a preset's name or a file's path.
        max_errors: end the flowgraph after so many wrong levels; 0 sets no limit.
        max_frames, report_every, every_level, max_delay: as for `ber_sink`.

    Example:
        >>> flowgraph, sink = gr.top_block(), uep.gca_sink("v2x45")
        >>> flowgraph.connect(blocks.vector_source_i([0, 1]), (sink, 0))
        >>> flowgraph.connect(blocks.vector_source_i([7, 137]), (sink, 1))
        >>> flowgraph.run()
        >>> print(sink.gca()[0])
        0.5
    """

    def __init__(
        self,
        code: CodeSource,
        max_errors: int = 0,
        max_frames: int = 0,
        report_every: int = 10000,
        every_level: bool = False,
        max_delay: int = 0,
    ) -> None:
        limits = max_errors, max_frames, report_every, every_level, max_delay
        super().__init__(as_code(code), *limits)
