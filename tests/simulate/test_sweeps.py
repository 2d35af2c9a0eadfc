# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from gnuradio import uep
from gnuradio.uep.simulate.reproduce import OUTPUTS
from support import cli, cli_here, refusal_here, wait_for

SWEEP = "simulate --code paper45 --esn0 4:6.5:0.5 --seed 7 --max-frames 3e6"


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def start(stack, *command):
    process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    stack.callback(process.kill)
    return process


@pytest.fixture(scope="module")
def local_run(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "local.csv"
    table = cli(f"{SWEEP} --out", path).stdout.splitlines()
    assert (len(table), len(set(map(len, table)))) == (7, 1)
    return path


def test_columns_and_provenance(local_run, paper45):
    written = rows(local_run)
    contract = "scheme decoder esn0_db isi level frames ber mer gca mer_low mer_high method"
    assert {*contract.split(), "to[F]", "rejection", "union_bound"} <= written[0].keys()
    assert [row["level"] for row in written] == list("ABCDEF") * 6
    recorded = {(row["fingerprint"], row["seed"], row["version"]) for row in written}
    assert recorded == {(paper45.fingerprint, "7", uep.__version__)}


def test_a_killed_sweep_resumes(local_run):
    with ExitStack() as stack:
        sweep = start(stack, "gr_uep", *SWEEP.split(), "--workers", "1", "--out", "a.csv")
        for _ in range(3):
            sweep.stdout.readline()
    assert 12 <= len(rows("a.csv")) < 36
    assert "seed" in refusal_here(f"{SWEEP} --seed 8 --out a.csv")
    assert "fingerprint" in refusal_here(f"{SWEEP} --code v2x45 --out a.csv")
    cli_here(f"{SWEEP} --out a.csv")
    assert rows("a.csv") == rows(local_run)


def test_ctrl_c_twice_ends_a_sweep_cleanly():
    line = "gr_uep simulate --code paper45 --esn0 0,12 --max-frames 1e12 --out a.csv"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(line.split(), **pipes) as sweep:
        for _ in ("the header", "the first point"):
            sweep.stdout.readline()
        for pause in (0.2, 0.002):
            time.sleep(pause)
            sweep.send_signal(signal.SIGINT)
        assert sweep.communicate(timeout=30)[1].splitlines()[-1] == "gr_uep: interrupted"
    assert len(rows("a.csv")) == 6


def test_a_cluster_that_loses_a_worker_gives_the_local_counts(local_run):
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", "cluster.json"]
    with ExitStack() as stack:

        def dask(role, *options):
            module = f"distributed.cli.dask_{role}"
            loopback = ["--dashboard-address", "127.0.0.1:0"]
            return start(stack, sys.executable, "-m", module, *quiet, *loopback, *options)

        dask("scheduler", "--port", "0")
        workers = [dask("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
        announced = Path("cluster.json")
        wait_for(lambda: announced.exists() and "}" in announced.read_text(), 60)
        address = json.loads(announced.read_text())["address"]
        with pytest.importorskip("distributed").Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)

        own = {"channel": lambda light, rng: light * rng.random(light.shape), "max_frames": 9000}
        assert uep.simulate("v2x45", 9, scheduler=address, **own)[0].mer == (
            uep.simulate("v2x45", 9, **own)[0].mer
        )

        sweep = start(stack, "gr_uep", *SWEEP.split(), "--scheduler", address, "--out", "a.csv")
        for _ in range(4):
            sweep.stdout.readline()
        workers[0].kill()
        assert len(rows("a.csv")) < 36
        assert sweep.wait(90) == 0
    assert rows("a.csv") == rows(local_run)


def test_plot_overlays_files(local_run, paper45):
    baseline = uep.TagBch.matching(paper45)
    uep.simulate(baseline, [4, 9, 14], method="rare-event", samples=4, out="_$b$.csv")
    for suffix, mark in (("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")):
        cli_here(f"plot _$b$.csv -o a.{suffix} --taken-for F", local_run)
        assert Path(f"a.{suffix}").read_bytes().startswith(mark)
    assert ">_$b$<" in Path("a.svg").read_text()
    assert ">local<" in Path("a.svg").read_text()


def test_mistakes_get_one_line():
    base = "simulate --code paper45 --out a.csv --esn0"
    assert "step" in refusal_here(f"{base} 0:5:0")
    assert "FROM:TO:STEP" in refusal_here(f"{base} nan")
    assert "not supported" in refusal_here(
        f"{base} 1 --isi 0.2 --scheme tag-bch --method rare-event"
    )
    Path("a.csv").write_text("my notes\n")
    assert "cannot resume" in refusal_here(f"{base} 1")
    assert Path("a.csv").read_text() == "my notes\n"
    assert "no column" in refusal_here("plot a.csv -o a.png")


def test_reproduce_writes_everything():
    done = cli_here("reproduce --frames 6000 --out here")
    summary = done.stdout
    assert "warning" not in summary + done.stderr
    assert summary == Path("here/summary.md").read_text()
    assert {path.name for path in Path("here").iterdir()} == set(OUTPUTS)
    for sweep, points in (("awgn", 19), ("isi", 11)):
        assert len(rows(f"here/{sweep}.csv")) == points * 3 * 6
        for metric in ("ber", "gca"):
            assert Path(f"here/{metric}_{sweep}.png").stat().st_size > 20_000
    clean = [row for row in rows("here/awgn.csv") if row["errors"] == "0"]
    assert clean
    assert all(float(row["ber_high"]) > 0 for row in clean)
    assert float(rows("here/gca_gap.csv")[0]["lead over repetition"]) > 15
