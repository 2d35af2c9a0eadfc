# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes behind GNU Radio Companion's variables."""

import filecmp
import inspect
import warnings
from functools import lru_cache
from pathlib import Path

from .code.baseline import TagBch
from .code.codebook import Codebook
from .design import design
from .errors import InputError
from .files.loading import load, path_of
from .uep_python import receiver

_SPEC_SUFFIXES = (".yml", ".yaml")


def _flowgraph_file() -> str | None:
    """GRC tells a variable nothing of its flowgraph, so this looks for one among the callers."""
    frame = inspect.currentframe()
    while frame:
        caller = frame.f_locals.get("self")
        if type(caller).__name__ == "FlowGraph":
            return getattr(caller, "grc_file_path", None)
        frame = frame.f_back
    return None


def _located(source: str, beside: tuple[str | None, ...]) -> str:
    """A relative path is looked for beside each of those files, and then in the working folder."""
    here = path_of(source)
    places = (Path(file).parent / here for file in beside if file and not here.is_absolute())
    if not (found := next(filter(Path.is_file, places), None)):
        return source
    if here.is_file() and not filecmp.cmp(here, found):
        warnings.warn(f"{found} is used, not the other {source} in {Path.cwd()}", stacklevel=1)
    return str(found.absolute())


def codebook(
    source: str, length: int = 0, *beside: str | None, fingerprint: str = "", air_format: int = 0
) -> Codebook:
    """A preset or a codebook file; or designed, from a YAML spec or from a table and a `length`.

    An `air_format` of 0 leaves that as the source has it.
    """
    source = _located(source, beside)
    if length or Path(source).suffix.lower() in _SPEC_SUFFIXES:
        return design(
            path_of(source),
            length=length or None,
            fingerprint=fingerprint or None,
            air_format=air_format or None,
        )
    try:
        code = load(source)
    except InputError as error:
        if "no column 'codeword'" not in str(error):
            raise
        raise InputError(
            f"{source} has no codewords; for a table of commands, set 'Design at length' to the "
            "bits a word"
        ) from None
    code = code.with_air_format(air_format or code.air_format)
    return code.with_fingerprint(fingerprint) if fingerprint else code


class _Captioned:
    """A block's face shows the text of each parameter's value, in 23 characters for a code."""

    caption: str

    def __str__(self) -> str:
        return self.caption


class _CaptionedCodebook(_Captioned, Codebook):
    pass


class _CaptionedTagBch(_Captioned, TagBch):
    pass


@lru_cache(maxsize=8)
def _preview(
    source: str, length: int, fingerprint: str, air_format: int, _version: tuple[int, ...]
) -> Codebook | str:
    try:
        code = codebook(source, length, fingerprint=fingerprint, air_format=air_format)
    except InputError as error:
        return str(error)  # remembered too: a search that fails takes a minute
    code.__class__ = _CaptionedCodebook
    vars(code)["caption"] = Path(source).name
    return code


def preview(source: str, length: int = 0, fingerprint: str = "", air_format: int = 0) -> Codebook:
    """The same for the canvas, which evaluates every variable again after each edit."""
    source = _located(source, (_flowgraph_file(),))
    if not (path := path_of(source)).is_file():
        return load(source)
    status = path.stat()
    version = status.st_ino, status.st_size, status.st_mtime_ns
    code = _preview(source, length, fingerprint, air_format, version)
    if isinstance(code, str):
        raise InputError(code)
    return code


def check_together(codes: object) -> None:
    """Raises if a receiver cannot hold a list. GRC shows that, and checks the types itself."""
    if isinstance(codes, list | tuple) and all(isinstance(code, Codebook) for code in codes):
        receiver(codes, 2, 1)


def preview_baseline(code: Codebook, tags: str, weaken: bool) -> TagBch:
    """TagBch.matching for the canvas."""
    baseline = TagBch.matching(code, tags, weaken)
    if isinstance(code, _Captioned):
        baseline.__class__ = _CaptionedTagBch
        vars(baseline)["caption"] = f"tag+BCH {code}"
    return baseline
