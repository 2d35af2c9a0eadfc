# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_uep command."""

import importlib
import io
import logging
import os
import signal
import sys
import warnings
from collections import Counter
from collections.abc import Sequence
from types import FrameType

import click

from ..uep_python import version
from .limits import word_limits

# Loaded on use, so that one command does not pay for another's imports.
_MODULES = {
    "reproduce": "measuring",
    "design": "codebooks",
    "inspect": "codebooks",
    "diff": "diffing",
    "export": "exporting",
    "simulate": "measuring",
    "plot": "measuring",
    "tx": "sending",
    "rx": "receiving",
    "probe": "probing",
    "reach": "reaching",
}


@click.command("doctor")
def _doctor() -> None:
    """Check the installation, and say how to mend it."""
    from .doctor import main

    sys.exit(main())


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*_MODULES, "doctor"]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return _doctor if cmd_name == "doctor" else None
        module = importlib.import_module(f".{_MODULES[cmd_name]}", __name__)
        return word_limits(getattr(module, cmd_name))


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True}
)
@click.version_option(version, prog_name="gr-uep")
def cli() -> None:
    """Unequal error protection for commands sent by light."""


def _warn_of_repeats(name: str, *arguments: str) -> None:
    """click keeps an option's last value, and drops the others without a word."""
    if (command := cli.get_command(click.Context(cli), name)) is None:
        return
    _, _, given = command.make_parser(click.Context(command, **cli.context_settings)).parse_args(
        list(arguments)
    )
    for option, count in Counter(given).items():
        if count > 1 and isinstance(option, click.Option) and not option.multiple:
            flag = "/".join(option.opts[-1:] + option.secondary_opts)
            warnings.warn(f"{flag} was given {count} times; only the last counted", stacklevel=1)


def _fail(message: object, status: int) -> int:
    print("gr_uep: " + " ".join(str(message).split()), file=sys.stderr)
    return status


def _terminate(_signal: int, _frame: FrameType | None) -> None:
    raise SystemExit(128 + signal.SIGTERM)  # unwinds, so that no scratch file is left


def _interrupt(_signal: int, _frame: FrameType | None) -> None:
    """A second Ctrl-C must not cut the clean-up short; only a third ends the program at once."""
    signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, signal.SIG_DFL))
    raise KeyboardInterrupt


def _show_warning(message: Warning | str, *_where: object, **_more: object) -> None:
    print(f"gr_uep: warning: {message}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    """A user's mistake gives one line and a non-zero status."""
    warnings.showwarning = _show_warning
    # What the package logs is in the commands' reports too.
    logging.getLogger("gnuradio.uep").addHandler(logging.NullHandler())
    if isinstance(sys.stdout, io.TextIOWrapper):  # names need not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGINT, _interrupt)
    signal.signal(signal.SIGTERM, _terminate)
    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    failed = 2 if arguments[0] == "diff" else 1  # its 1 means that the codebooks differ
    try:
        status = cli.main(arguments, "gr_uep", standalone_mode=False)
        _warn_of_repeats(*arguments)
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "gr_uep"
        return _fail(f"{error.format_message()} See '{command} --help'.", 2)
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", 128 + signal.SIGINT)
    except (ValueError, click.ClickException) as error:
        return _fail(error, failed)
    except OSError as error:
        where = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        return _fail(f"{where}{error.strerror or error}", failed)
    except ImportError as error:
        return _fail(f"{error}; 'gr_uep doctor' says what to install", failed)
    except MemoryError:
        return _fail("out of memory; ask for less, or allow more", failed)
    return int(status or 0)
