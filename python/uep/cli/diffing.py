# SPDX-License-Identifier: GPL-3.0-or-later
"""diff."""

import json
import textwrap
from collections.abc import Iterator
from dataclasses import asdict

import click

from ..code.codebook import Codebook
from ..code.comparison import Change, Comparison, compare, fallen
from ..code.link_hazards import warn_if_unreachable
from ..errors import brief, listing
from ..files.loading import load, path_of
from ..files.text import check_not_input
from .common import STDOUT, aligned, encoding_option, warn_if_encoding_unused

_MOST_SHOWN = 20  # of each kind of change; --json has them all
_INDENT = 11


def _verb(change: Change) -> str:
    return "LOSES" if fallen([change]) else "gains"


def _command_lines(found: Comparison) -> Iterator[str]:
    protection = {
        c.name: f", and {_verb(c)} protection: corrects {c.new} errors, not {c.old}"
        for c in found.protection
    }
    copies = {c.name: f", and {_verb(c)} copies: {c.new}, not {c.old}" for c in found.moved_copies}
    kinds = {
        "added": [f"{brief(c.name)} in {c.new}" for c in found.added],
        "removed": [f"{brief(c.name)} from {c.old}" for c in found.removed],
        "moved": [
            f"{brief(c.name)} from {c.old} to {c.new}"
            + "".join(notes.get(c.name, "") for notes in (protection, copies))
            for c in found.moved
        ],
        "rescaled": [f"{brief(c.name)} was {c.old}, and is {c.new}" for c in found.rescaled],
    }
    for kind, texts in kinds.items():
        more = [f"and {len(texts) - _MOST_SHOWN:,} more"] * (len(texts) > _MOST_SHOWN)
        yield from (f"{kind:<{_INDENT}}{text}" for text in texts[:_MOST_SHOWN] + more)


def _level_table(found: Comparison) -> str:
    def shown(change: Change) -> str:
        both = ("-" if each is None else str(each) for each in (change.old, change.new))
        return " -> ".join(dict.fromkeys(both))

    columns = {"size": found.sizes, "corrects": found.corrects}
    if any({c.old, c.new} - {1, None} for c in found.copies):
        columns["copies"] = found.copies
    rows = [["level", *columns, "protection"]]
    for size, *cells in zip(*columns.values(), strict=True):
        guards = cells[:1] if found.changes_format else cells  # a copy's worth is its format's
        is_changed = any(None not in (c.old, c.new) and c.old != c.new for c in guards)
        verdict = "LOST" if fallen(guards) else "gained" if is_changed else ""
        rows.append([size.name, *map(shown, [size, *cells]), verdict])
    return "\n".join(line.rstrip() for line in aligned(rows).splitlines())


def hearing_text(found: Comparison, receiver: str) -> str:
    """What a receiver with the "old" or the "new" codebook makes of the other's lamps."""
    is_new = receiver == "new"
    hearing, lamp = (found.new_receiver, "old") if is_new else (found.old_receiver, "new")
    # A receiver looks only for the headers of the formats that it holds.
    sign = "finds no signal" if found.changes_format else "says mismatch"
    pairs = listing([f"{brief(a)} as {brief(b)}" for a, b in hearing.heard_as.items()], str)
    verdicts = {
        "understands": f"understands {lamp} lamps",
        "mismatch": f"does not hear {lamp} lamps, and {sign}",
        "misreads": f"MISREADS {lamp} lamps: it hears {pairs}",
        "partly": f"understands {lamp} lamps, but "
        + (f"hears {pairs}" if pairs else "has other names for their levels"),
    }
    return f"A receiver with just the {receiver} codebook {verdicts[hearing.verdict]}."


def advice_text(found: Comparison) -> str:
    if found.is_same_on_air:
        return "The two mean the same on the air."
    if found.changes_format:
        return (
            "The on-air format changes from {} to {}. A receiver can hold both formats, so "
            "upgrade gr-uep on the receivers first and give them both (--code NEW --code OLD), "
            "then change the lamps at leisure. The exported C speaks only format 1."
        ).format(*found.air_formats)
    if found.are_distinct:
        return "Give the receivers both (--code NEW --code OLD), then reflash the lamps at leisure."
    return (
        "The two share a fingerprint, so no receiver can hold both. Give the new one its own, with "
        "'gr_uep export NEW --fingerprint meanings'."
    )


def comparison_text(found: Comparison) -> str:
    verdicts = [hearing_text(found, "new"), hearing_text(found, "old")]
    sentences = [*verdicts * (not found.is_same_on_air), advice_text(found)]
    parts = [
        "\n".join(_command_lines(found)) or "No command is added, removed, moved or rescaled.",
        _level_table(found),
        "\n".join(textwrap.fill(sentence, 96) for sentence in sentences),
    ]
    return "\n\n".join(parts)


def _facts(code: Codebook) -> dict[str, object]:
    covers = "meanings" if code.covers_meanings else "words"
    return {
        "fingerprint": code.fingerprint,
        "covers": covers,
        "length": code.n,
        "messages": len(code),
        "air_format": code.air_format,
    }


@click.command()
@click.argument("old")
@click.argument("new")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@encoding_option
def diff(old: str, new: str, as_json: bool, encoding: str | None) -> int:
    """Say what has changed from the codebook OLD to NEW, and who understands whom.

    The status is 0 if the two mean the same on the air, 1 if not, and 2 on an error.
    """
    check_not_input(STDOUT, path_of(old), path_of(new))
    warn_if_encoding_unused(encoding, path_of(old), path_of(new))
    codes = {"old": load(old, encoding), "new": load(new, encoding)}
    found = compare(*codes.values())
    warn_if_unreachable(codes["new"])
    facts = {side: _facts(code) for side, code in codes.items()}
    if as_json:
        click.echo(json.dumps({"same": found.is_same_on_air, **facts, **asdict(found)}, indent=2))
    else:
        title = "{messages} messages of {length} bits, fingerprint {fingerprint} of its {covers}"
        title += ", on-air format {air_format}" * (max(found.air_formats) > 1)
        titles = [f"{side}: {title.format_map(each)}" for side, each in facts.items()]
        if [v.favour for v in codes["old"].levels if v.favour] != [
            v.favour for v in codes["new"].levels if v.favour
        ]:
            titles.append("The favours differ, which concerns the receiver alone.")
        click.echo("\n\n".join(["\n".join(titles), comparison_text(found)]))
    return int(not found.is_same_on_air)
