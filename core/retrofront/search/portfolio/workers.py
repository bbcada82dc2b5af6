"""Runs jobs here, on all cores, or on a Dask cluster, and caches what they find."""

import concurrent.futures as futures
import contextlib
import hashlib
import pickle
import signal
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from retrofront.arrays import one_thread
from retrofront.errors import RetrofrontError
from retrofront.files.store import Store
from retrofront.search.portfolio.pools import Job, Pool
from retrofront.search.run import Run

_CACHE_BYTES = 2 * 10**9
_WORTH_PROCESSES = 5.0  # seconds of work left, against about two for starting them


class Workers:
    """Use it in a `with` block."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._cache = Store(run.resources.cache, "pool", _CACHE_BYTES, run.warnings.append)
        self._executor: Any = None
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> "Workers":
        if self._run.resources.scheduler is not None:
            self._executor = self._stack.enter_context(_dask_client(self._run.resources.scheduler)).get_executor(
                pure=False
            )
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
                    running[self._executor.submit(work, pickle.dumps(jobs[key]), code)] = key
                for future in futures.wait(running, 0.2, futures.FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
            except RetrofrontError:
                raise
            except Exception as error:
                raise RetrofrontError(
                    f"A worker died or failed ({type(error).__name__}), perhaps for lack of memory. "
                    "Finished buildings are cached: run again to resume, with fewer --workers if need be."
                ) from error

    def _start_processes(self, jobs: int) -> bool:
        import loky

        count = min(self._run.resources.workers or loky.cpu_count(), jobs)
        if count > 1:
            self._executor = loky.ProcessPoolExecutor(count, initializer=_leave_ctrl_c_to_the_parent, timeout=60)
            self._stack.callback(self._executor.shutdown, kill_workers=True)
        return bool(count > 1)


def work(packed: bytes, code: str) -> Pool:
    """Runs in a worker. The job comes from the same user's run, never from a file."""
    job: Job = pickle.loads(packed)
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
