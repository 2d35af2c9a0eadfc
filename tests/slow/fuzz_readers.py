# SPDX-License-Identifier: GPL-3.0-or-later
"""Coverage-guided fuzzing of the file readers. Anything but an InputError is a failure."""

import csv
import os
import sys
import tarfile
import tempfile
import warnings
import zipfile
from contextlib import suppress
from itertools import islice
from pathlib import Path

import atheris
import numpy as np
import openpyxl
import scipy.io
import soundfile
from gnuradio import blocks, gr

with atheris.instrument_imports(include=["gnuradio.uep"]):
    from gnuradio import uep
    from gnuradio.uep.design.bounds import broken_bound
    from gnuradio.uep.files.spec_file import read_spec
    from gnuradio.uep.files.table import as_lines, open_table
    from gnuradio.uep.link.commands import parse_commands
    from gnuradio.uep.reach.setup_file import read_setup
    from gnuradio.uep.recordings import likely_readings, open_recording
    from gnuradio.uep.simulate.overlay import read_curves
    from gnuradio.uep.simulate.result_file import SweepFile
    from gnuradio.uep.simulate.settings import Point, Settings

STORED = Path(__file__).resolve().parents[1] / "data/version1"
EXAMPLES = STORED.parents[2] / "examples"
CODE = uep.load(STORED / "codebook.json")
SHEET = "xl/worksheets/sheet1.xml"
TABLE = "message,level,corrects,codeword\n,,bits,binary\n{},low,1,0011\nstop,high,2,1100\n"


def samples(path):
    return [list(islice(each.chunks(), 4)) for each in likely_readings(open_recording(path))]


def command_list(path):
    return parse_commands(CODE, as_lines(open_table(path.read_bytes(), path)))


def commands(path):
    return read_spec(path, length=45)


def as_sheet(reader):
    """Puts the input into a sound archive, since a mutated one fails its checksums."""

    def read(path):
        with zipfile.ZipFile("words.xlsx") as old, zipfile.ZipFile("input.xlsx", "w") as new:
            for part in old.namelist():
                new.writestr(part, path.read_bytes() if part == SHEET else old.read(part))
        return reader(Path("input.xlsx"))

    return read


def make_spreadsheets():
    book = openpyxl.Workbook()
    for row in csv.reader(TABLE.format("arrêt").splitlines()):
        book.active.append(
            [int(cell) if cell.isdecimal() and cell[0] != "0" else cell for cell in row]
        )
    book.save("words.xlsx")
    with zipfile.ZipFile("words.xlsx") as archive:
        Path("sheet.xml").write_bytes(archive.read(SHEET))
    Path("cp1252.csv").write_text(TABLE.format("Überholen"), "cp1252")
    Path("targets.csv").write_text(
        "message,level,max_loss,max_false,isi,from,to,step\n"
        "gap,low,0.1%,,0.2,-1,2.5,0.5\nstop,high,1e-9,1E-06\n"
    )
    Path("cp932.csv").write_text(TABLE.format("左転"), "cp932")


def make_recordings():
    x = np.sin(np.arange(40))
    rows = [(n * 1e-3, value) for n, value in enumerate(x)]
    head = "X,CH1,Start,Increment,\nSequence,Volt,0,1e-3\n"
    Path("rigol.csv").write_text(head + "".join(f"{n},{v:.2f},\n" for n, v in enumerate(x)))
    table = "".join(f"{t:.3f};{v:.2f}\n" for t, v in rows).replace(".", ",")
    Path("pico.csv").write_text("Time;Channel A\n(ms);(V)\n\n" + table)
    edges = "".join(f"{n * n * 1e-4:.4f},{n % 2}\n" for n in range(20))
    Path("edges.csv").write_text("Time [s],Channel 0\n" + edges)
    np.save("array.npy", rows)
    np.savez("arrays.npz", y=x, fs=8000)
    scipy.io.savemat("old.mat", {"y": x, "Tinterval": 1e-3}, format="4")
    scipy.io.savemat("new.mat", {"y": x + 1j, "fs": 8000})
    scipy.io.savemat("packed.mat", {"y": x}, do_compression=True)
    soundfile.write("ulaw.wav", x, 8000, "ULAW")
    soundfile.write("long.rf64", x, 8000, "PCM_24")
    Path("channels.txt").write_text("".join(f"#CHANNEL:CH{n}\n1,5\n2,25\n-0,5\n" for n in (1, 2)))
    flowgraph, sink = (
        gr.top_block(),
        blocks.file_meta_sink(8, "meta.dat", 8000, 1, blocks.GR_FILE_FLOAT, True, 16),
    )
    flowgraph.connect(blocks.vector_source_c(x), sink)
    flowgraph.run()
    sink.close()
    (np.resize(x, 300) * 99).astype("i1").tofile("raw.cs8")
    with tarfile.open("archive.gz", "w:gz") as archive:
        archive.add("input.sigmf-meta")
        archive.add("input.sigmf-data")


RECORDINGS = (
    "rigol.csv pico.csv edges.csv array.npy arrays.npz old.mat new.mat packed.mat ulaw.wav "
    "long.rf64 raw.cs8 archive.gz channels.txt meta.dat"
)
# The input's first byte picks a reader. Each starts from a good file.
READERS = [
    (STORED / "spec.yml", lambda path: broken_bound(read_spec(path))),
    (EXAMPLES / "specs/commands.csv", commands),
    (EXAMPLES / "reach/indoor.yml", read_setup),
    (STORED / "codebook.json", uep.load),
    (STORED / "codebook.csv", uep.load),
    (STORED.with_name("version2") / "codebook.json", uep.load),
    (STORED.with_name("version2") / "codebook.csv", uep.load),
    (EXAMPLES / "specs/telemetry45.yml", read_spec),
    (Path("targets.csv"), commands),
    (STORED / "results.csv", lambda path: read_curves([path], "mer", [])),
    (STORED / "results.csv", lambda path: SweepFile(path, CODE, Settings()).resume([Point(4, 0)])),
    (EXAMPLES / "commands.txt", command_list),
    (STORED / "recording.wav", samples),
    (STORED / "recording.sigmf-meta", samples),
    (Path("archive.sigmf"), samples),
    *((Path(name), samples) for name in RECORDINGS.split()),
    (Path("cp1252.csv"), commands),
    (Path("cp932.csv"), uep.load),
    (Path("cp932.csv"), lambda path: uep.load(path, encoding="shift-jis")),
    (Path("words.xlsx"), uep.load),
    *((Path("sheet.xml"), as_sheet(reader)) for reader in (uep.load, commands, command_list)),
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
        make_spreadsheets()
        make_recordings()
        Path("corpus").mkdir()
        for number, (sample, _) in enumerate(READERS):
            Path("corpus", str(number)).write_bytes(bytes([number]) + sample.read_bytes()[:8000])
        atheris.Setup([*sys.argv, "corpus"], read_one)
        atheris.Fuzz()
