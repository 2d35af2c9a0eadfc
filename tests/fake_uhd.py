# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a script with USRP blocks whose air is a file, since real ones would search the network.

Usage: fake_uhd.py SCRIPT [ARGS]. Only methods that the real blocks have may be called. They act as
an N210 with LFTX and LFRX does in UHD's source: the rate is 100 MHz over a whole number, frequency
and gain are clipped in silence, no antenna has a name, and the sink drops `send_buff_size` bytes.
With `misses=N` they log so many underflows or overflows as they start, as gr-uhd does.
"""

import runpy
import sys
import threading
import time

from gnuradio import blocks, gr, uhd

CLOCK, TUNING = 100e6, 32e6


def stand_in(real, transmit):
    class Radio(gr.hier_block2):
        def __init__(self, address, stream, *_tag):
            assert stream.cpu_format == "fc32"
            ports = [gr.io_signature(1, 1, 8), gr.io_signature(0, 0, 0)]
            super().__init__("radio", *(ports if transmit else ports[::-1]))
            args = dict(pair.split("=") for pair in address.split(",") if pair)
            self.air, self.pace, self.freq = args["file"], blocks.throttle(8, 1e6), 0.0
            self.note("open", address)
            threading.Thread(
                target=self.miss, args=[int(args.get("misses", 0))], daemon=True
            ).start()
            if transmit:
                queue = blocks.delay(8, int(args.get("send_buff_size", 1 << 20)) // 4)
                self.connect(self, self.pace, queue, blocks.file_sink(8, self.air))
            else:
                self.connect(blocks.file_source(8, self.air), self.pace, self)

        def miss(self, count):
            name, kind = ("usrp_sink", "underflows") if transmit else ("usrp_source", "overflows")
            for n in range(count):
                time.sleep(0.02)
                gr.logger(name).error(f"In the last {750 + n} ms, 1 {kind} occurred.")

        def note(self, *words):
            with open(f"{self.air}.log", "a") as log:
                print(*words, file=log)

        def get_samp_rate(self):
            return self.pace.sample_rate()

        def get_freq_range(self, _channel):
            return uhd.meta_range_t(-TUNING, TUNING, 0)

        def get_center_freq(self, _channel):
            return self.freq

        def get_gain(self, _channel):
            return 0.0

        def get_antennas(self, _channel):
            return [""]

    def recorder(name):
        def record(self, *arguments):
            if name == "set_samp_rate":
                self.pace.set_sample_rate(CLOCK / round(CLOCK / arguments[0]))
            if name == "set_center_freq":
                self.freq = min(max(arguments[0], -TUNING), TUNING)
            self.note(name, *arguments)

        return record

    assert all(hasattr(real, name) for name in vars(Radio) if name.startswith("get_"))
    for name in set(dir(real)) - set(dir(gr.sync_block)):
        if name.startswith("set_"):
            setattr(Radio, name, recorder(name))
    return Radio


if __name__ == "__main__":
    uhd.usrp_sink, uhd.usrp_source = stand_in(uhd.usrp_sink, True), stand_in(uhd.usrp_source, False)
    del sys.argv[0]
    runpy.run_path(sys.argv[0], run_name="__main__")
