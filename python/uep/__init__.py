# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands by visible light, where the important ones survive more errors.

Start with `transmit` and `receive`, which go between commands and arrays. `design` makes a
codebook, and `simulate` measures one. The names in lower case that are classes are GNU Radio
blocks. Wherever a code is asked for, a preset's name or a file's path will do.

Attributes:
    DEFAULT_FALSE_BUDGET: the receiver's usual limit on false commands, for each idle slot.
    __version__: the module's version.

Example:
    >>> import numpy as np
    >>> from gnuradio import blocks, gr, uep
    >>> light = uep.transmit("road45", ["brake"], samp_rate=48_000, symbol_rate=6_000)
    >>> uep.receive("road45", light, samp_rate=48_000, symbol_rate=6_000)[0].message
    'brake'
"""

from .code.baseline import TagBch
from .code.codebook import Codebook, Decoded, HardDecoded
from .code.levels import Level
from .code.properties import inter_level_rules
from .code.spec import Targets
from .compiled_blocks import (
    ber_sink,
    encoder,
    front_end,
    gca_sink,
    hard_decoder,
    ids_to_commands,
    message_source,
    receiver,
    soft_decoder,
    transmitter,
    vlc_isi_channel,
    word_sync,
)
from .design import NotFoundError, design
from .design.explore import best_equal_protection
from .design.union_bound import Requirement, required_esn0, requirements, with_best_favours
from .errors import ImpossibleSpecError, InputError
from .export import export
from .files.loading import load, presets
from .former_paths import keep_former_paths
from .link.arrays import receive, transmit
from .link.commands import check_script as check_script
from .link.events import Command
from .link.subcarrier import subcarrier_demodulator, subcarrier_modulator
from .link.tcp_server import tcp_server
from .simulate import simulate
from .simulate.overlay import plot
from .simulate.results import Estimate, Result
from .simulate.settings import noise_sigma
from .uep_python import DEFAULT_FALSE_BUDGET, simd_targets, use_simd_target
from .uep_python import version as __version__

keep_former_paths(__name__)

__all__ = [
    "DEFAULT_FALSE_BUDGET",
    "Codebook",
    "Command",
    "Decoded",
    "Estimate",
    "HardDecoded",
    "ImpossibleSpecError",
    "InputError",
    "Level",
    "NotFoundError",
    "Requirement",
    "Result",
    "TagBch",
    "Targets",
    "__version__",
    "ber_sink",
    "best_equal_protection",
    "design",
    "encoder",
    "export",
    "front_end",
    "gca_sink",
    "hard_decoder",
    "ids_to_commands",
    "inter_level_rules",
    "load",
    "message_source",
    "noise_sigma",
    "plot",
    "presets",
    "receive",
    "receiver",
    "required_esn0",
    "requirements",
    "simd_targets",
    "simulate",
    "soft_decoder",
    "subcarrier_demodulator",
    "subcarrier_modulator",
    "tcp_server",
    "transmit",
    "transmitter",
    "use_simd_target",
    "vlc_isi_channel",
    "with_best_favours",
    "word_sync",
]
