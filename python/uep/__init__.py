# SPDX-License-Identifier: GPL-3.0-or-later
"""Message-wise unequal error protection on short codewords, for GNU Radio."""

from .code.baseline import TagBch
from .code.codebook import Codebook, Decoded, HardDecoded
from .code.levels import Level
from .code.properties import inter_level_rules
from .code.spec import Targets
from .design import NotFoundError, design
from .design.explore import best_equal_protection
from .design.union_bound import Requirement, required_esn0, requirements, with_best_favours
from .errors import ImpossibleSpecError, InputError
from .export import export
from .files.codebook_file import save as _save
from .files.loading import load, presets
from .former_paths import keep_former_paths
from .link.commands import check_script as check_script
from .link.subcarrier import subcarrier_demodulator, subcarrier_modulator
from .link.tcp_server import tcp_server
from .simulate import simulate
from .simulate.overlay import plot
from .simulate.results import Estimate, Result
from .simulate.settings import noise_sigma
from .uep_python import (
    DEFAULT_FALSE_BUDGET,
    ber_sink,
    encoder,
    front_end,
    gca_sink,
    hard_decoder,
    ids_to_commands,
    message_source,
    receiver,
    simd_targets,
    soft_decoder,
    transmitter,
    use_simd_target,
    vlc_isi_channel,
    word_sync,
)
from .uep_python import version as __version__

Codebook.save = _save
keep_former_paths(__name__)

__all__ = [
    "DEFAULT_FALSE_BUDGET",
    "Codebook",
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
    "receiver",
    "required_esn0",
    "requirements",
    "simd_targets",
    "simulate",
    "soft_decoder",
    "subcarrier_demodulator",
    "subcarrier_modulator",
    "tcp_server",
    "transmitter",
    "use_simd_target",
    "vlc_isi_channel",
    "with_best_favours",
    "word_sync",
]
