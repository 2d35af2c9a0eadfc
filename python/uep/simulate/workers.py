# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the work runs: threads here, or a Dask cluster. Jobs are pure, so the place is moot."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol, TypeVar

from ..code.codebook import Codebook
from ..code.fields import whole_number
from ..errors import InputError
from ..uep_python import version

Outcome = TypeVar("Outcome")
Jobs = Sequence[tuple[Any, ...]]


class Workers(Protocol):
    def count(self) -> int: ...

    def map(self, job: Callable[..., Outcome], arguments: Jobs) -> list[Outcome]:
        """Runs job(code, *each) for each of the arguments, and returns the outcomes in order."""


class _Threads:
    def __init__(self, code: Codebook, count: int) -> None:
        self._code = code
        self._count = count
        self.pool = ThreadPoolExecutor(count)

    def count(self) -> int:
        return self._count

    def map(self, job: Callable[..., Outcome], arguments: Jobs) -> list[Outcome]:
        return list(self.pool.map(lambda each: job(self._code, *each), arguments))


def _same(code: Codebook) -> Codebook:
    return code


def _on_worker(
    job: Callable[..., Outcome], ours: str, each: tuple[Any, ...], code: Codebook
) -> Outcome:
    if version != ours:
        raise InputError(f"a worker has gr-uep {version}, not {ours}; install the same one")
    return job(code, *each)


class _Cluster:
    def __init__(self, code: Codebook, client: Any) -> None:
        self._client = client
        # As a task, not scattered data, the code can be made again when its worker dies.
        self._code = client.submit(partial(_same, code), pure=False)

    def count(self) -> int:
        return max(int(sum(self._client.nthreads().values())), 1)

    def map(self, job: Callable[..., Outcome], arguments: Jobs) -> list[Outcome]:
        tasks = [partial(_on_worker, job, version, each) for each in arguments]
        futures = [self._client.submit(task, self._code, pure=False) for task in tasks]
        return list(self._client.gather(futures))


@contextmanager
def _connect(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask; install python3-distributed") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}); start one") from None
    with client:
        if not client.nthreads():
            warnings.warn(f"{address} has no workers yet; waiting for one", stacklevel=2)
        try:
            yield client
        except (distributed.KilledWorker, CancelledError, ImportError, ConnectionError) as error:
            raise InputError(
                f"the cluster failed ({type(error).__name__}); see that gr-uep imports on every "
                "worker, then run again to resume"
            ) from None


@contextmanager
def start_workers(code: Codebook, threads: int | None, scheduler: str | None) -> Iterator[Workers]:
    if scheduler:
        with _connect(scheduler) as client:
            yield _Cluster(code, client)
        return
    count = (
        len(os.sched_getaffinity(0))
        if threads is None
        else whole_number(threads, "workers", 1, 4096)
    )
    local = _Threads(code, count)
    try:
        yield local
    finally:
        local.pool.shutdown(cancel_futures=True)
