# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands share."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import click
from tqdm import tqdm

FILE = click.Path(path_type=Path, readable=False)
_LOG_PAUSE = 5.0

code_option = click.option(
    "--code", required=True, metavar="CODE", help="A preset (paper45, v2x45) or a codebook file."
)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Shows what is going on, once it has taken long enough to wonder."""
    start = time.monotonic()
    due = start + 1
    on_screen = sys.stderr.isatty()

    def show(status: str) -> None:
        nonlocal due
        if (now := time.monotonic()) >= due:
            due = now + (0.2 if on_screen else _LOG_PAUSE)
            line = f"{now - start:.0f} s, {status}"
            print(
                f"\r\x1b[K{line}" if on_screen else f"{line}\n", end="", file=sys.stderr, flush=True
            )

    try:
        yield show
    finally:
        if on_screen:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[], object]]:
    """Yields a function to call after each point. A log gets a line now and then, not a bar."""
    if sys.stderr.isatty():
        with tqdm(total=total, unit="point", file=sys.stderr, leave=False) as bar:
            yield bar.update
        return
    done = count(1)
    with status_line() as show:
        yield lambda: show(f"{next(done)} of {total} points done")


def print_row(row: str) -> None:
    """Prints to stdout without tearing a progress bar."""
    tqdm.write(row, sys.stdout)
    sys.stdout.flush()


def aligned(rows: Sequence[Sequence[object]]) -> str:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells
    )
