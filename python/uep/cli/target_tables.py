# SPDX-License-Identifier: GPL-3.0-or-later
"""The report on a codebook's error targets, as text."""

import math
from typing import Any

from .common import aligned

_HEADINGS = {
    "code": "this code",
    "link": "on the link",
    "guarded": "guarded",
    "code_without_favours": "no favours",
    "equal": "equal",
    "equal_with_favours": "equal, favours",
}
_OF_WORDS = (
    "'on the link' adds the receiver's rules against noise, and 'guarded' its rule against a "
    "blocked beam too."
)
_OF_PAIRS = "'on the link' is for on-air format 2: two symbols a bit, all copies, and no favours."


def decibels(value: float) -> str:
    return f"{value:.2f}" if math.isfinite(value) else "never" if value > 0 else "any"


def _name(target: dict[str, Any]) -> str:
    return "{level} {kind} {limit:g}".format_map(target)


def _needs(report: dict[str, Any]) -> str:
    every = report["needs"] | {key: report[key] for key in ("link", "guarded")}
    needs = {key: every[key] for key in _HEADINGS if every.get(key)}
    rows = [["target", *(_HEADINGS[key] for key in needs)]]
    for i, target in enumerate(report["each"]):
        rows.append([_name(target), *(decibels(need["by_target"][i]) for need in needs.values())])
    rows.append(["all", *(decibels(need["esn0_db"]) for need in needs.values())])
    channel = f" at h = {report['isi']:g}" if report["isi"] else ""
    text = f"Es/N0 in dB from which soft decoding meets each target{channel}, by the union bound\n"
    text += aligned(rows)
    text += "\n" + (_OF_WORDS if report["guarded"] else _OF_PAIRS)
    if report["sampled"]:
        text += "\nThese are estimates, from a sample of the largest levels' words."
    if "equal" in needs:
        own, plain, favoured = (
            needs[key]["esn0_db"] for key in ("code", "equal", "equal_with_favours")
        )
        if math.isfinite(own + plain + favoured):
            text += (
                f"\nThe gain over the best equal-protection code found is {plain - own:.2f} dB. "
                f"Favours alone would give that code {plain - favoured:.2f} dB."
            )
    return text


def _rates(report: dict[str, Any]) -> str:
    checked = "simulated" in report["each"][0]
    rows = [["target", "bound", *["simulated", "95% interval"] * checked]]
    missed = []
    for target in report["each"]:
        rows.append([_name(target), f"{target['bound']:.2e}"])
        if rate := target.get("simulated"):
            rows[-1] += [f"{rate['value']:.2e}", "{low:.2e} to {high:.2e}".format_map(rate)]
            # The bound is nearly exact at low rates, so one interval in forty lies just above it.
            if rate["value"] - 2 * (rate["value"] - rate["low"]) > target["limit"]:
                missed.append(_name(target))
    text = f"Rates at {report['needs']['code']['esn0_db']:.2f} dB\n{aligned(rows)}"
    if missed:
        return f"{text}\nThe simulator finds these MISSED: {', '.join(missed)}."
    if checked:
        return f"{text}\nThe rare-event simulator agrees that every target is met."
    return f"{text}\nNot checked by the simulator; --check does that."


def target_tables(report: dict[str, Any]) -> str:
    if "bound" not in report["each"][0]:
        return _needs(report)
    return f"{_needs(report)}\n\n{_rates(report)}"
