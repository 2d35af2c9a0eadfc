# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands share."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

FILE = click.Path(path_type=Path, readable=False)
_LOG_PAUSE = 5.0

code_option = click.option(
    "--code", required=True, metavar="CODE", help="A preset (paper45, v2x45) or a codebook file."
)


def progress_bar(total: int) -> Any:
    """Where stderr is a log, not a screen, it is written to seldom."""
    pause = 0.1 if sys.stderr.isatty() else _LOG_PAUSE
    return tqdm(total=total, unit="point", file=sys.stderr, mininterval=pause, leave=False)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Shows what a search is doing, once it has taken long enough to wonder."""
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


def aligned(rows: Sequence[Sequence[object]]) -> str:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells
    )
