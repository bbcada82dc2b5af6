"""Runs jobs here, on all cores, or on a Dask cluster, and caches what they find."""

import concurrent.futures as futures
import contextlib
import hashlib
import io
import logging
import pickle
import signal
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from retrofront.arrays import one_thread
from retrofront.errors import RetrofrontError
from retrofront.files.store import Store
from retrofront.search.portfolio.pools import Job, Pool
from retrofront.search.run import Run

_CACHE_BYTES = 2 * 10**9
_WORTH_PROCESSES = 5.0  # seconds of work left, against about two for starting them
_WAIT_FOR_WORKERS = 20.0  # seconds


class Workers:
    """Use it in a `with` block."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._cache = Store(run.resources.cache, "pool", _CACHE_BYTES, run.warnings.append)
        self._executor: Any = None
        self._cluster: Any = None
        self._empty_since: float | None = None
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> "Workers":
        if self._run.resources.scheduler is not None:
            self._cluster = self._stack.enter_context(_dask_client(self._run.resources.scheduler))
            self._executor = self._cluster.get_executor(pure=False)
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()
        self._cache.trim()

    def do(self, jobs: Sequence[Job], step: str) -> list[Pool]:
        """A pool for each job. Equal jobs are done once."""
        keys = [_key(job) for job in jobs]
        distinct = dict(zip(keys, jobs, strict=True))
        stored = {key: self._cache.get(key) for key, job in distinct.items() if job.unit.travels}
        done = {key: Pool.of(arrays) for key, arrays in stored.items() if arrays is not None}
        self._run.count("computed", 0)
        self._run.count("cached", len(done) if jobs and jobs[0].pricing is None else 0)
        for key, pool in self._results({key: job for key, job in distinct.items() if key not in done}, step):
            if distinct[key].unit.travels:
                self._cache.put(key, pool.to_arrays())
            self._run.count("computed", distinct[key].pricing is None)
            done[key] = pool
        return [done[key] for key in keys]

    def _results(self, jobs: Mapping[str, Job], step: str) -> Iterator[tuple[str, Pool]]:
        waiting, times = [key for key, job in jobs.items() if job.unit.travels], list[float]()
        for key in (key for key, job in jobs.items() if not job.unit.travels):
            self._run.step(step)
            yield key, jobs[key]()
        while waiting and self._executor is None:
            self._run.step(step, 1 - len(waiting) / len(jobs))
            if len(times) > 1 and min(times) * len(waiting) > _WORTH_PROCESSES and self._start_processes(len(waiting)):
                break
            started, key = time.monotonic(), waiting.pop(0)
            yield key, jobs[key]()
            times.append(time.monotonic() - started)
        running: dict[futures.Future[Pool], str] = {}
        while waiting or running:
            self._run.step(step, 1 - (len(waiting) + len(running)) / len(jobs))
            try:
                while waiting and len(running) < 256:
                    key = waiting.pop(0)
                    code = jobs[key].unit.inventory.study.registry.digest
                    running[self._executor.submit(work, packed(jobs[key]), code)] = key
                finished = futures.wait(running, 0.2, futures.FIRST_COMPLETED).done
                if not finished and self._cluster is not None:
                    self._require_workers()
                for future in finished:
                    yield running.pop(future), future.result()
            except RetrofrontError:
                raise
            except Exception as error:
                raise RetrofrontError(
                    f"A worker died or failed ({type(error).__name__}), perhaps for lack of memory. "
                    "Finished buildings are cached: run again to resume, with fewer --workers if need be."
                ) from error

    def _require_workers(self) -> None:
        """A cluster may start its workers only once it has jobs, so they get a while to come."""
        address = self._run.resources.scheduler
        if self._cluster.nthreads():
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            logging.getLogger("retrofront").warning("The cluster at '%s' has no workers. Waiting for one.", address)
        elif time.monotonic() - self._empty_since > _WAIT_FOR_WORKERS:
            raise RetrofrontError(
                f"The cluster at '{address}' has no workers. Start some with `dask worker {address}`."
            )

    def _start_processes(self, jobs: int) -> bool:
        import loky

        count = min(self._run.resources.workers or loky.cpu_count(), jobs)
        if count > 1:
            self._executor = loky.ProcessPoolExecutor(count, initializer=_leave_ctrl_c_to_the_parent, timeout=60)
            self._stack.callback(self._executor.shutdown, kill_workers=True)
        return bool(count > 1)


class _Packer(pickle.Pickler):
    def reducer_override(self, obj: object) -> Any:
        """A path of Windows cannot be made on Linux, so each becomes one of the system that reads it."""
        return (_local_path, (obj.as_posix(),)) if isinstance(obj, PurePath) else NotImplemented


def _local_path(text: str) -> Path:
    return Path(text)


def packed(job: Job) -> bytes:
    _Packer(data := io.BytesIO()).dump(job)
    return data.getvalue()


def work(data: bytes, code: str) -> Pool:
    """Runs in a worker. The job comes from the same user's run, never from a file."""
    job: Job = pickle.loads(data)
    if job.unit.inventory.study.registry.digest != code:
        raise RetrofrontError(
            "A worker has another version of retrofront or of its installed plugins. Install the same there."
        )
    with one_thread():
        return job()


def _key(job: Job) -> str:
    asked = job.pricing
    arrays = [] if asked is None else [asked.weights, asked.tolerances, asked.starts, np.array(asked.measured)]
    text = f"{job.unit.digest} {job.thresholds}"
    return hashlib.sha256(b"".join([text.encode(), *(each.tobytes() for each in arrays)])).hexdigest()


def _leave_ctrl_c_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise RetrofrontError("A scheduler needs Dask. Install retrofront with the extra `dask`.") from error
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise RetrofrontError(f"No Dask scheduler answers at '{address}'. Start one with `dask scheduler`.") from error
