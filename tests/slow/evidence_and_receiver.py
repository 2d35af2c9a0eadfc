# SPDX-License-Identifier: GPL-3.0-or-later
"""The real receiver's losses in on-air format 2, beside those that are predicted."""

import warnings

import numpy as np
from gnuradio import uep
from gnuradio.uep.design.press_loss import link_loss

CODE, RATES = uep.load("steady45"), (12_000, 6_000)


def compare(level, esn0_db, presses, isi=0.0):
    own, idle, rng = CODE.levels[level], CODE.id_of("idle"), np.random.default_rng(1)
    sent = rng.choice(np.setdiff1d(own.first + np.arange(own.size), [idle]), presses)
    # Apart, or two presses of one command would add up.
    slots = np.c_[sent, np.full((presses, 2), idle)].ravel().tolist()
    light = uep.transmit(CODE, slots, *RATES, lead_in=30)
    light += isi * (np.roll(light, 2) + np.roll(light, -2))
    light += uep.noise_sigma(esn0_db) * 2**0.5 * rng.standard_normal(len(light), np.float32)
    lost = 1 - len(uep.receive(CODE, light, *RATES)) / presses
    predicted = link_loss(CODE, isi).rate(level, esn0_db)
    print(f"{own.name} at {esn0_db} dB, h = {isi}: {predicted:.1e}; {lost:.1e} of {presses} lost")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    compare(0, 6, 20_000)
    compare(0, 9, 10_000, isi=0.3)
    compare(3, 1, 10_000)
    compare(5, -8, 3_000)
