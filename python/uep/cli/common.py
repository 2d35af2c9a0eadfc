# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands share."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import wraps
from itertools import count
from pathlib import Path
from typing import Any

import click

from ..files.encoding import codec_of, with_encoding
from ..files.loading import path_of, presets
from ..files.text import PathLike
from ..files.workbook import WORKBOOK_SUFFIXES
from ..progress import StatusLine

FILE = click.Path(path_type=Path, readable=False)
STDIN, STDOUT = 0, 1


def _known_encoding(_ctx: click.Context, _option: click.Parameter, name: str | None) -> str | None:
    if name is not None:
        codec_of(name)
    return name


encoding_option = click.option(
    "--encoding",
    metavar="NAME",
    callback=_known_encoding,
    help="Of CSV and text files, such as windows-1252 or shift-jis. [default: detected]",
)
_CODES = f"A preset ({', '.join(presets())}), a codebook file, or a CSV or .xlsx of codewords."
bare_code_option = click.option("--code", required=True, metavar="CODE", help=_CODES)


def code_option(command: Callable[..., None]) -> Callable[..., None]:
    """--code and its --encoding, which the command's `code` carries to load."""

    @wraps(command)
    def with_code(code: str, encoding: str | None, **options: Any) -> None:
        warn_if_encoding_unused(encoding, path_of(code))
        command(code=with_encoding(code, encoding), **options)

    return bare_code_option(encoding_option(with_code))


def codes_option(required: bool) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """The same for a receiver, which may hold several. The command gets `codes`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def with_codes(codes: tuple[str, ...], encoding: str | None, **options: Any) -> None:
            warn_if_encoding_unused(encoding, *map(path_of, codes))
            command(codes=[with_encoding(code, encoding) for code in codes], **options)

        text = f"{_CODES} Repeat it for lamps that differ." + " [default: the presets]" * (
            not required
        )
        option = click.option(
            "--code", "codes", multiple=True, required=required, metavar="CODE", help=text
        )
        return option(encoding_option(with_codes))

    return decorate


def warn_ignored(option: str, reason: str) -> None:
    """Says that an option has no effect, if the user gave it."""
    ctx = click.get_current_context()
    name = next(param.name for param in ctx.command.params if option in param.opts)
    if ctx.get_parameter_source(str(name)) == click.core.ParameterSource.COMMANDLINE:
        warnings.warn(f"{option} is ignored: {reason}", stacklevel=1)


def warn_if_encoding_unused(encoding: str | None, *files: PathLike | None) -> None:
    fixed = (".json", *WORKBOOK_SUFFIXES)
    if encoding and all(Path(file).suffix.lower() in fixed for file in files if file):
        warn_ignored("--encoding", "presets, codebook files and workbooks have their own")


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Shows what is going on, once it has taken long enough to wonder."""
    with closing(StatusLine()) as line:
        yield line.show


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[], object]]:
    """Yields a function to call after each point. A log gets a line now and then, not a bar."""
    if sys.stderr.isatty():
        from tqdm import tqdm

        with tqdm(total=total, unit="point", file=sys.stderr, leave=False) as bar:
            yield bar.update
        return
    done = count(1)
    with status_line() as show:
        yield lambda: show(f"{next(done)} of {total} points done")


def print_row(row: str) -> None:
    """Prints to stdout without tearing a progress bar."""
    from tqdm import tqdm

    tqdm.write(row, sys.stdout)
    sys.stdout.flush()


def aligned(rows: Sequence[Sequence[object]]) -> str:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells
    )
