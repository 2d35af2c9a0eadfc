# SPDX-License-Identifier: GPL-3.0-or-later
"""Coverage-guided fuzzing of the file readers. Anything but an InputError is a failure."""

import os
import sys
import tarfile
import tempfile
import warnings
from contextlib import suppress
from itertools import islice
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["gnuradio.uep"]):
    from gnuradio import uep
    from gnuradio.uep.design.bounds import broken_bound
    from gnuradio.uep.files.recordings import open_recording
    from gnuradio.uep.files.spec_file import read_spec
    from gnuradio.uep.files.text import decode_text
    from gnuradio.uep.link.commands import parse_commands
    from gnuradio.uep.simulate.overlay import read_curves
    from gnuradio.uep.simulate.result_file import SweepFile
    from gnuradio.uep.simulate.settings import Point, Settings

STORED = Path(__file__).resolve().parents[1] / "data/version1"
EXAMPLES = STORED.parents[2] / "examples"
CODE = uep.load(STORED / "codebook.json")


def samples(path):
    return list(islice(open_recording(path).chunks(), 4))


# The input's first byte picks a reader. Each starts from a good file.
READERS = [
    (STORED / "spec.yml", lambda path: broken_bound(read_spec(path))),
    (EXAMPLES / "specs/commands.csv", lambda path: read_spec(path, length=45)),
    (STORED / "codebook.json", uep.load),
    (STORED / "codebook.csv", uep.load),
    (STORED / "results.csv", lambda path: read_curves([path], "mer", [])),
    (STORED / "results.csv", lambda path: SweepFile(path, CODE, Settings()).resume([Point(4, 0)])),
    (EXAMPLES / "commands.txt", lambda path: parse_commands(CODE, decode_text(path.read_bytes()))),
    (STORED / "recording.wav", samples),
    (STORED / "recording.sigmf-meta", samples),
    (Path("archive.sigmf"), samples),
]


def read_one(data):
    if data:
        sample, reader = READERS[data[0] % len(READERS)]
        path = Path("input").with_suffix(sample.suffix)
        path.write_bytes(data[1:])
        with suppress(uep.InputError):
            reader(path)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("input.sigmf-data").write_bytes(bytes(400))
        Path("input.sigmf-meta").write_bytes((STORED / "recording.sigmf-meta").read_bytes())
        with tarfile.open("archive.sigmf", "w", format=tarfile.USTAR_FORMAT) as archive:
            archive.add("input.sigmf-meta")
            archive.add("input.sigmf-data")
        Path("corpus").mkdir()
        for number, (sample, _) in enumerate(READERS):
            Path("corpus", str(number)).write_bytes(bytes([number]) + sample.read_bytes()[:4000])
        atheris.Setup([*sys.argv, "corpus"], read_one)
        atheris.Fuzz()
