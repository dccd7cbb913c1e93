"""Blocks of work, on one thread, on several, or on any Executor. Results come back in order."""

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
from typing import Any, TypeVar

import cloudpickle
import numpy as np

from mclab.estimation import _inputs

Block = TypeVar("Block")
Result = TypeVar("Result")
_Submit = Callable[[list[Any]], Future[Any]]

_TASKS_PER_WORKER = 4  # in flight, which bounds the memory
_ASSUMED_WORKERS = 8  # an Executor does not say how many it has
# Quick blocks travel together, since a task costs a cluster some milliseconds.
_SECONDS_PER_TASK = 0.1
_MOST_BLOCKS_PER_TASK = 256
_this_thread = threading.local()


@dataclass(frozen=True)
class Team:
    workers: int = 1
    executor: Executor | None = None
    client: Any = None  # Dask's, whose tasks may never finish once it has closed

    @classmethod
    def of(cls, workers: Any, executor: Any) -> "Team":
        client = executor if hasattr(executor, "get_executor") else None
        executor = executor if client is None else client.get_executor(pure=False)
        if executor is not None and not isinstance(executor, Executor):
            raise TypeError(
                "executor must be a concurrent.futures.Executor or a Dask Client; got"
                f" {executor!r:.60}. For threads on this machine, pass workers=2."
            )
        workers = _inputs.count("workers", workers)
        if executor is not None and workers == 1:
            workers = _ASSUMED_WORKERS
        return cls(workers, executor, client)

    @property
    def alone(self) -> bool:
        return self.workers == 1

    @contextmanager
    def results(
        self, work: Callable[[Block], Result], blocks: Iterable[Block]
    ) -> Iterator[Iterator[Result]]:
        """Each block's result in turn, or the earliest error. Leaving stops the rest.

        A cluster may run a block twice, so `work` must depend on nothing that it changes.
        """
        if self.alone:
            yield (work(block) for block in blocks)  # map would take a StopIteration for the end
            return
        pending: deque[Future[Any]] = deque()
        with self._submitter(partial(_under, np.geterr(), work)) as submit:
            try:
                yield self._in_order(submit, iter(blocks), pending)
            finally:
                for future in pending:
                    future.cancel()

    @contextmanager
    def _submitter(self, work: Callable[..., Any]) -> Iterator[_Submit]:
        if self.executor is not None and not isinstance(self.executor, ThreadPoolExecutor):
            executor, packed = self.executor, _packed(work)
            # As bytes, which a scheduler passes on without looking through every block.
            yield lambda task: executor.submit(_unpack_and_run, packed, pickle.dumps(task))
            return
        pool, stopped = self.executor or ThreadPoolExecutor(self.workers), threading.Event()
        try:
            yield lambda task: pool.submit(_run, work, task, stopped)
        finally:
            stopped.set()
            if self.executor is None:  # after Ctrl-C, a reader's long block may end by itself
                pool.shutdown(wait=sys.exc_info()[0] is not KeyboardInterrupt)

    def _in_order(
        self, submit: _Submit, blocks: Iterator[Any], pending: deque[Future[Any]]
    ) -> Iterator[Any]:
        size, most = 1, _TASKS_PER_WORKER * self.workers
        while True:
            while len(pending) < most and (task := list(itertools.islice(blocks, size))):
                pending.append(submit(task))
            if not pending:
                return
            while not pending[0].done():
                if self.client is not None and self.client.status == "closed":
                    raise RuntimeError("executor: the Dask client closed before the run had ended")
                wait([pending[0]], timeout=0.1)  # on Windows, Ctrl-C cannot break an endless wait
            results, seconds = pending.popleft().result()
            fitting = int(len(results) * _SECONDS_PER_TASK / max(seconds, 1e-9))
            size = max(1, min(fitting, 2 * len(results), _MOST_BLOCKS_PER_TASK))
            yield from results


ALONE = Team()


def quit_if_stopped() -> None:
    """A long block calls this often, so that an error or Ctrl-C ends its thread at once."""
    if (stopped := getattr(_this_thread, "stopped", None)) and stopped.is_set():
        raise CancelledError


def _under(settings: Any, work: Callable[..., Any], block: Any) -> Any:
    """NumPy's error settings belong to a thread, so the caller's must be carried over."""
    with np.errstate(**settings):
        return work(block)


def _run(
    work: Callable[..., Any], task: list[Any], stopped: threading.Event | None = None
) -> tuple[list[Any], float]:
    _this_thread.stopped, start, results = stopped, perf_counter(), []
    try:
        for block in task:
            quit_if_stopped()
            results.append(work(block))
    finally:
        _this_thread.stopped = None
    return results, perf_counter() - start


def _packed(work: Callable[..., Any]) -> bytes:
    """Plain pickle cannot send a lambda, or a function that was defined in a notebook."""
    try:
        return cloudpickle.dumps(work)
    except (TypeError, pickle.PicklingError) as error:
        raise TypeError(
            f"executor: your function cannot be sent to another process ({error}). Let it use"
            " only plain data, and no open file, lock or widget; or use threads, with workers=2."
        ) from error


def _unpack_and_run(work: bytes, task: bytes) -> tuple[list[Any], float]:
    return _run(pickle.loads(work), pickle.loads(task))
