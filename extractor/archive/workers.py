"""Worker processes that may hang or die without stopping the run."""

import multiprocessing
import select
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, NamedTuple, TypeVar

from extractor.model import limits

Task = TypeVar("Task")
# Tasks waiting in a worker's pipe, so that it never idles. They must be small, or sending one could block.
_QUEUED = 24
_GATHERING_SECONDS = 0.004


class Lost(NamedTuple):
    """A task's worker hung or died."""

    cause: str


class Finished:
    """A task has yielded all its results."""


class _Worker(Generic[Task]):
    def __init__(self, work: Callable[[Task], Iterable[Any]], siblings: list[Connection], seconds: float) -> None:
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.pipe, theirs = context.Pipe()
        inherited = [self.pipe, *siblings] if sys.platform == "linux" else []
        self.process = context.Process(target=_serve, args=(work, theirs, inherited, seconds), daemon=True)  # type: ignore[attr-defined]
        self.process.start()
        theirs.close()
        self.tasks: deque[Task] = deque()
        self.heard = time.monotonic()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _serve(
    work: Callable[[Task], Iterable[Any]], pipe: Connection, inherited: list[Connection], seconds: float
) -> None:
    # With the parent's ends closed here, its death shows as the end of the pipe.
    for end in inherited:
        end.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        import resource

        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        with suppress(ValueError):  # a lower cap is already in force
            resource.setrlimit(resource.RLIMIT_AS, (limits.MAX_WORKER_BYTES, limits.MAX_WORKER_BYTES))
    # The alarm ends a hung worker even if its parent has been killed.
    alarm = getattr(signal, "alarm", int)
    with suppress(EOFError, OSError):
        while True:
            task = pipe.recv()
            alarm(int(2 * seconds) + 1)
            for result in work(task):
                pipe.send(result)
                alarm(int(2 * seconds) + 1)
            alarm(0)
            pipe.send(Finished)


def _readable(pipes: list[Connection]) -> list[Connection]:
    """What `wait` gives with no time to wait, at a tenth of the cost; nothing where there is no `poll`."""
    if not hasattr(select, "poll"):
        return []
    poll = select.poll()
    for pipe in pipes:
        poll.register(pipe, select.POLLIN)
    ready = dict(poll.poll(0))
    return [pipe for pipe in pipes if pipe.fileno() in ready]


class Pool(Generic[Task]):
    """Runs `work`, a generator, on each task. A worker that is silent for `seconds` counts as hung."""

    def __init__(self, work: Callable[[Task], Iterable[Any]], jobs: int, seconds: float) -> None:
        self._work, self._jobs, self._seconds = work, jobs, seconds
        self._workers: list[_Worker[Task]] = []
        # Tasks to be run before any new one; the caller may add to them.
        self.again: deque[Task] = deque()

    def run(self, tasks: Iterator[Task]) -> Iterator[tuple[Task, Any]]:
        """Each result with its task, ending for each task with `Finished` or a `Lost`."""
        try:
            while self._feed(tasks):
                busy = [worker for worker in self._workers if worker.tasks]
                ready = self._ready(busy)
                for worker in busy:
                    if worker.pipe in ready:
                        yield self._receive(worker)
                    elif time.monotonic() - worker.heard > self._seconds and not worker.pipe.poll():
                        yield self._replace(worker, f"reading took longer than the limit of {self._seconds:g} seconds")
        finally:
            for worker in self._workers:
                worker.stop()

    def _ready(self, busy: list[_Worker[Task]]) -> list[Any]:
        """While every worker has tasks in hand, results are left to gather, as waking for each one is costly."""
        pipes = [worker.pipe for worker in busy]
        if ready := _readable(pipes):
            return ready
        if all(len(worker.tasks) == _QUEUED for worker in busy):
            time.sleep(_GATHERING_SECONDS)
        return wait(pipes, timeout=min(1.0, self._seconds))

    def _feed(self, tasks: Iterator[Task]) -> bool:
        """False once nothing is left to wait for."""
        while True:
            worker = min(self._workers, key=lambda worker: len(worker.tasks), default=None)
            may_grow = len(self._workers) < self._jobs
            if worker and len(worker.tasks) >= _QUEUED and not may_grow:
                return True
            task = self.again.popleft() if self.again else next(tasks, None)
            if task is None:
                return any(worker.tasks for worker in self._workers)
            if worker is None or (worker.tasks and may_grow):
                worker = _Worker(self._work, [other.pipe for other in self._workers], self._seconds)
                self._workers.append(worker)
            if not worker.tasks:
                worker.heard = time.monotonic()
            worker.tasks.append(task)
            with suppress(OSError):  # its death shows at the next read
                worker.pipe.send(task)

    def _receive(self, worker: _Worker[Task]) -> tuple[Task, Any]:
        try:
            result = worker.pipe.recv()
        except (EOFError, OSError):
            worker.process.join(1)
            return self._replace(worker, f"reading it ended the worker process (exit code {worker.process.exitcode})")
        worker.heard = time.monotonic()
        return worker.tasks.popleft() if result is Finished else worker.tasks[0], result

    def _replace(self, worker: _Worker[Task], cause: str) -> tuple[Task, Lost]:
        worker.stop()
        self._workers.remove(worker)
        culprit = worker.tasks.popleft()
        self.again.extend(worker.tasks)
        return culprit, Lost(cause)
