# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a script with USRP blocks whose air is a file, since real ones would search the network.

Usage: fake_uhd.py SCRIPT [ARGS]. Only methods that the real blocks have may be called.
"""

import runpy
import sys

from gnuradio import blocks, gr, uhd


def stand_in(real, transmit):
    class Radio(gr.hier_block2):
        def __init__(self, address, stream, *_tag):
            assert stream.cpu_format == "fc32"
            ports = [gr.io_signature(1, 1, 8), gr.io_signature(0, 0, 0)]
            super().__init__("radio", *(ports if transmit else ports[::-1]))
            self.air, self.pace = address.strip(",").removeprefix("file="), blocks.throttle(8, 1e6)
            if transmit:
                self.connect(self, self.pace, blocks.file_sink(8, self.air))
            else:
                self.connect(blocks.file_source(8, self.air), self.pace, self)

        def get_samp_rate(self):
            return self.pace.sample_rate()

    def recorder(name):
        def record(self, *arguments):
            if name == "set_samp_rate":
                self.pace.set_sample_rate(*arguments)
            with open(f"{self.air}.log", "a") as log:
                print(name, *arguments, file=log)

        return record

    for name in set(dir(real)) - set(dir(gr.sync_block)):
        if name.startswith("set_"):
            setattr(Radio, name, recorder(name))
    return Radio


if __name__ == "__main__":
    uhd.usrp_sink, uhd.usrp_source = stand_in(uhd.usrp_sink, True), stand_in(uhd.usrp_source, False)
    del sys.argv[0]
    runpy.run_path(sys.argv[0], run_name="__main__")
