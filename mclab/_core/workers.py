"""Blocks of work, on one thread, on several, or on any Executor. Results come back in order."""

from __future__ import annotations

import itertools
import pickle
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from time import perf_counter
from typing import Any, Protocol, TypeAlias, TypeVar

import cloudpickle
import numpy as np

from mclab._core import arguments

Job = TypeVar("Job")
Result = TypeVar("Result")
_Submit: TypeAlias = Callable[[list[Any]], Future[Any]]

_TASKS_PER_WORKER = 4  # in flight, which bounds the memory
_ASSUMED_WORKERS = 8  # an Executor does not say how many it has
# Quick blocks travel together, since a task costs a cluster some milliseconds.
_SECONDS_PER_TASK = 0.1
_MOST_BLOCKS_PER_TASK = 256
_HAS_THREADS = sys.platform != "emscripten"  # which is Python in a browser
_this_thread = threading.local()


class DaskClient(Protocol):
    """What we use of `dask.distributed.Client`, which need not be installed."""

    def get_executor(self, **options: Any) -> Executor: ...


ExecutorLike: TypeAlias = Executor | DaskClient


@dataclass(frozen=True)
class WorkerPool:
    """Where the blocks of a run are done. By default, on the calling thread."""

    workers: int = 1
    executor: Executor | None = None
    client: Any = None  # Dask's, whose tasks may never finish once it has closed

    @classmethod
    def of(cls, workers: int, executor: Any) -> WorkerPool:
        """The pool that a call's arguments `workers` and `executor` ask for."""
        client = None
        if hasattr(executor, "get_executor"):
            client = executor
            executor = client.get_executor(pure=False)
        if executor is not None and not isinstance(executor, Executor):
            raise TypeError(
                "executor must be a concurrent.futures.Executor or a Dask Client; got"
                f" {executor!r:.60}. For threads on this machine, pass workers=2."
            )
        workers = arguments.count("workers", workers)
        if not _HAS_THREADS and (executor is None or isinstance(executor, ThreadPoolExecutor)):
            return cls()  # the result has the same bits on one thread
        if executor is not None and workers == 1:
            workers = _ASSUMED_WORKERS
        return cls(workers, executor, client)

    @property
    def is_serial(self) -> bool:
        return self.workers == 1

    @contextmanager
    def results(
        self, work: Callable[[Job], Result], blocks: Iterable[Job]
    ) -> Iterator[Iterator[Result]]:
        """Each block's result in turn, or the earliest error. Leaving stops the rest.

        A cluster may run a block twice, so `work` must depend on nothing that it changes.
        """
        if self.is_serial:
            yield (work(block) for block in blocks)  # map would take a StopIteration for the end
            return
        pending: deque[Future[Any]] = deque()
        with self._submitter(partial(_with_errstate, np.geterr(), work)) as submit:
            try:
                yield self._in_order(submit, iter(blocks), pending)
            finally:
                for future in pending:
                    future.cancel()

    @contextmanager
    def _submitter(self, work: Callable[..., Any]) -> Iterator[_Submit]:
        executor = self.executor
        if executor is not None and not isinstance(executor, ThreadPoolExecutor):
            pickled = _pickled(work)
            # As bytes, which a scheduler passes on without looking through every block.
            yield lambda task: executor.submit(_run_pickled_task, pickled, pickle.dumps(task))
            return
        threads = executor or ThreadPoolExecutor(self.workers)
        stopped = threading.Event()
        try:
            yield lambda task: threads.submit(_run_task, work, task, stopped)
        finally:
            stopped.set()
            if executor is None:  # after Ctrl-C, a reader's long block may end by itself
                threads.shutdown(wait=sys.exc_info()[0] is not KeyboardInterrupt)

    def _in_order(
        self, submit: _Submit, blocks: Iterator[Any], pending: deque[Future[Any]]
    ) -> Iterator[Any]:
        blocks_per_task = 1
        while True:
            while len(pending) < _TASKS_PER_WORKER * self.workers:
                task = list(itertools.islice(blocks, blocks_per_task))
                if not task:
                    break
                pending.append(submit(task))
            if not pending:
                return
            self._wait_for(pending[0])
            results, seconds = pending.popleft().result()
            fitting = int(len(results) * _SECONDS_PER_TASK / max(seconds, 1e-9))
            blocks_per_task = max(1, min(fitting, 2 * len(results), _MOST_BLOCKS_PER_TASK))
            yield from results

    def _wait_for(self, future: Future[Any]) -> None:
        while not future.done():
            if self.client is not None and self.client.status == "closed":
                raise RuntimeError("executor: the Dask client closed before the run had ended")
            wait([future], timeout=0.1)  # on Windows, Ctrl-C cannot break an endless wait


SERIAL = WorkerPool()


def quit_if_stopped() -> None:
    """A long block calls this often, so that an error or Ctrl-C ends its thread at once."""
    stopped = getattr(_this_thread, "stopped", None)
    if stopped is not None and stopped.is_set():
        raise CancelledError


def _with_errstate(settings: Any, work: Callable[..., Any], block: Any) -> Any:
    """NumPy's error settings belong to a thread, so the caller's must be carried over."""
    with np.errstate(**settings):
        return work(block)


def _run_task(
    work: Callable[..., Any], task: list[Any], stopped: threading.Event | None = None
) -> tuple[list[Any], float]:
    """The results of some blocks, and the seconds that they took."""
    _this_thread.stopped = stopped
    start = perf_counter()
    results = []
    try:
        for block in task:
            quit_if_stopped()
            results.append(work(block))
    finally:
        _this_thread.stopped = None
    return results, perf_counter() - start


def _pickled(work: Callable[..., Any]) -> bytes:
    """Plain pickle cannot send a lambda, or a function that was defined in a notebook."""
    try:
        return cloudpickle.dumps(work)
    except (TypeError, pickle.PicklingError) as error:
        raise TypeError(
            f"executor: your function cannot be sent to another process ({error}). Let it use"
            " only plain data, and no open file, lock or widget; or use threads, with workers=2."
        ) from error


def _run_pickled_task(work: bytes, task: bytes) -> tuple[list[Any], float]:
    return _run_task(pickle.loads(work), pickle.loads(task))
