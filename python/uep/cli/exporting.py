# SPDX-License-Identifier: GPL-3.0-or-later
"""export."""

from pathlib import Path

import click

from ..code.codebook import FINGERPRINTS
from ..code.fields import air_format_number
from ..export import FORMATS, PREFIXED_FORMATS, SKETCH_FORMATS, format_of
from ..export import export as export_codebook
from ..export.sketch import sketch_files
from ..files.loading import load, path_of
from ..files.text import check_not_input
from .common import FILE, encoding_option, warn_if_encoding_unused, warn_ignored


@click.command()
@click.argument("code")
@click.option(
    "--format",
    "format_",
    type=click.Choice(FORMATS),
    help="arduino is a lamp's sketch. [default: from the suffix of --out]",
)
@click.option("-o", "--out", type=FILE, required=True, help="The file, or the sketch's folder.")
@click.option("--prefix", default="uep", help="What the C header's names start with.")
@click.option(
    "--fingerprint",
    type=click.Choice(FINGERPRINTS),
    help="Change what it covers, and with it the link id. [default: as it is]",
)
@click.option(
    "--air-format",
    metavar="1|2",
    help="Change the on-air format, and with it the link id. [default: as it is]",
)
@encoding_option
def export(
    code: str,
    format_: str | None,
    out: Path,
    prefix: str,
    fingerprint: str | None,
    air_format: str | None,
    encoding: str | None,
) -> None:
    """Write CODE as a C header, an Arduino lamp or receiver, CSV, .npy or a codebook file."""
    format_ = format_ or format_of(out)
    for written in sketch_files(out, prefix) if format_ in SKETCH_FORMATS else [out]:
        check_not_input(written, path_of(code))
    warn_if_encoding_unused(encoding, path_of(code))
    codebook = loaded = load(code, encoding)
    if air_format is not None:
        codebook = loaded.with_air_format(air_format_number(air_format, "--air-format"))
    if fingerprint and (codebook := codebook.with_fingerprint(fingerprint)) is loaded:
        is_so = loaded._has_names() or loaded.covers_meanings
        warn_ignored("--fingerprint", "it is so already" if is_so else "no message has a name")
    if format_ in PREFIXED_FORMATS:
        export_codebook(codebook, out, format_, prefix)
    else:
        warn_ignored("--prefix", f"it is for C and sketches, not {format_}")
        export_codebook(codebook, out, format_)
    if codebook is not loaded:
        click.echo(
            f"The fingerprint is now {codebook.fingerprint}, not {loaded.fingerprint}. Lamps that "
            f"have {code} are heard only by receivers that keep it too.",
            err=True,
        )
