# SPDX-License-Identifier: GPL-3.0-or-later
"""A subcarrier for radios that cannot reach DC, from stock blocks.

They are imported on use, since every program that imports gnuradio.uep comes through here.
"""

import mmap

from gnuradio import gr

from ..errors import InputError

_PASSBAND = 0.75  # symbol rates on each side of the subcarrier
_BUFFER_SECONDS = 0.001  # any less, and a fast radio waits for the scheduler
_USUAL_BUFFER_BYTES, _LARGEST_BUFFER = 1 << 16, 1 << 18  # GNU Radio's, and ours in items


def reach_of(symbol_rate: float, max_offset: float | None) -> float:
    """How far the demodulator listens on each side of the tone, in Hz."""
    return _PASSBAND * symbol_rate + (symbol_rate / 2 if max_offset is None else max_offset)


def _check(samp_rate: float, frequency: float, reach: float) -> None:
    """A tone at the very centre can be received, but to send one is to send no tone."""
    if not ((frequency or reach) and abs(frequency) + reach < samp_rate / 2):
        raise InputError(
            f"a subcarrier of {frequency:g} Hz does not fit a sample rate of {samp_rate:g}: "
            f"keep it above 0 and below {samp_rate / 2 - reach:g} Hz"
        )


def _ports(size: int) -> gr.io_signature:
    return gr.io_signature(1, 1, size)


def keep_buffer_short(block: gr.block, item_size: int, samp_rate: float = 0) -> None:
    """An urgent command waits behind every full buffer on its way out."""
    page = mmap.PAGESIZE // item_size
    items = max(1024, page, min(int(_BUFFER_SECONDS * samp_rate), _LARGEST_BUFFER) // page * page)
    if items * item_size > _USUAL_BUFFER_BYTES:  # a maximum can only shrink a buffer
        block.set_min_output_buffer(0, items)
    else:
        block.set_max_output_buffer(0, items)


class subcarrier_modulator(gr.hier_block2):  # type: ignore[misc]
    """A block that keys a complex tone with the lamp's floats, for a radio that cannot reach DC.

    Args:
        samp_rate: samples a second.
        frequency: the tone's, in Hz; under half the sample rate.

    Example:
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
        >>> flowgraph.connect(blocks.vector_source_f([0, 1]), uep.subcarrier_modulator(4, 1), sink)
        >>> flowgraph.run()
        >>> np.abs(sink.data()).round(3).tolist()
        [0.0, 1.0]
    """

    def __init__(self, samp_rate: float, frequency: float) -> None:
        from gnuradio import analog, blocks

        _check(samp_rate, frequency, 0)
        super().__init__(
            "subcarrier_modulator", _ports(gr.sizeof_float), _ports(gr.sizeof_gr_complex)
        )
        self._samp_rate = samp_rate
        self._tone = analog.sig_source_c(samp_rate, analog.GR_COS_WAVE, frequency, 1.0)
        widen, mixer = blocks.float_to_complex(), blocks.multiply_cc()
        mixer.set_alignment(1)  # or a finite stream loses up to seven samples at its end
        for block in (self._tone, widen, mixer):
            keep_buffer_short(block, gr.sizeof_gr_complex, samp_rate)
        self.connect(self, widen, mixer, self)
        self.connect(self._tone, (mixer, 1))

    def set_frequency(self, frequency: float) -> None:
        """Changes the tone, in Hz."""
        _check(self._samp_rate, frequency, 0)
        self._tone.set_frequency(frequency)


class subcarrier_demodulator(gr.hier_block2):  # type: ignore[misc]
    """A block that turns a keyed complex tone back into floats, by its envelope.

    Args:
        samp_rate, symbol_rate: samples a second at its input, and the lamp's symbols a second.
        frequency: the tone's, in Hz.
        max_offset: in Hz, by how much the tone may be off; by default half the symbol rate. More of
            it lets more noise in.
        decimation: input samples for each output sample. 0 leaves about 8 a symbol.

    Attributes:
        output_rate: samples a second at its output, to give the receiver.
        delay: seconds by which the output lags the input.

    Example:
        >>> uep.subcarrier_demodulator(480_000, 6_000, 100_000, decimation=0).output_rate
        48000.0
    """

    def __init__(
        self,
        samp_rate: float,
        symbol_rate: float,
        frequency: float,
        max_offset: float | None = None,
        decimation: int = 1,
    ) -> None:
        from gnuradio import blocks, fft, filter

        if not symbol_rate > 0 or decimation < 0 or not (max_offset or 0) >= 0:
            raise InputError("the symbol rate, decimation and frequency offset cannot be negative")
        self._cutoff = reach_of(symbol_rate, max_offset)
        self._samp_rate = samp_rate
        _check(samp_rate, frequency, self._cutoff)
        decimation = decimation or max(int(samp_rate / (6.4 * self._cutoff)), 1)
        super().__init__(
            "subcarrier_demodulator", _ports(gr.sizeof_gr_complex), _ports(gr.sizeof_float)
        )
        self.output_rate = samp_rate / decimation
        taps = filter.firdes.low_pass(
            1, samp_rate, self._cutoff, self._cutoff / 2, fft.window.WIN_HAMMING
        )
        self.delay = (len(taps) - 1 + decimation - 1) / 2 / samp_rate
        self._tuner = filter.freq_xlating_fir_filter_ccf(decimation, taps, frequency, samp_rate)
        self.connect(self, self._tuner, blocks.complex_to_mag(), self)

    def set_frequency(self, frequency: float) -> None:
        """Changes the tone, in Hz."""
        _check(self._samp_rate, frequency, self._cutoff)
        self._tuner.set_center_freq(frequency)
