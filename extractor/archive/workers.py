"""Worker processes that may hang or die without stopping the run."""

import multiprocessing
import os
import pickle
import select
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from typing import Any, Generic, NamedTuple, TypeVar

from extractor.model import limits

Task = TypeVar("Task")
# Tasks sent ahead, so that a worker never idles. Together they fit into the smallest pipe, Windows' of 8 KB.
_QUEUED = 24
_QUEUED_BYTES = 6000
_GATHERING_SECONDS = 0.004


class Lost(NamedTuple):
    """A task's worker hung or died."""

    cause: str


class Finished:
    """A task has yielded all its results."""


class _Started:
    """A worker is ready for its first task."""


class StartError(Exception):
    """A worker died before it had read anything, so the fault is no file's."""


class _Worker(Generic[Task]):
    def __init__(self, work: Callable[[Task], Iterable[Any]], siblings: list[Connection], seconds: float) -> None:
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.pipe, theirs = context.Pipe()
        inherited = [self.pipe, *siblings] if sys.platform == "linux" else []
        self.process = context.Process(target=_serve, args=(work, theirs, inherited, seconds), daemon=True)  # type: ignore[attr-defined]
        self.process.start()
        theirs.close()
        self.tasks: deque[Task] = deque()
        self.sizes: deque[int] = deque()
        self.heard = time.monotonic()
        self.has_started = False

    @property
    def is_full(self) -> bool:
        return len(self.tasks) >= _QUEUED or sum(self.sizes) >= _QUEUED_BYTES

    def give(self, task: Task) -> None:
        message = pickle.dumps(task)
        self.tasks.append(task)
        self.sizes.append(len(message))
        with suppress(OSError):  # its death shows at the next read
            self.pipe.send_bytes(message)

    def take_back(self) -> Task:
        self.sizes.popleft()
        return self.tasks.popleft()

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
    tasks: SimpleQueue[Task] = SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, tasks), daemon=True).start()
    with suppress(OSError):
        pipe.send(_Started)
        while True:
            task = tasks.get()
            alarm(int(2 * seconds) + 1)
            for result in work(task):
                pipe.send(result)
                alarm(int(2 * seconds) + 1)
            alarm(0)
            pipe.send(Finished)


def _listen(pipe: Connection, tasks: SimpleQueue[Any]) -> None:
    """Takes tasks in even while a result is being sent, or parent and worker could each wait for the other."""
    with suppress(EOFError, OSError):
        while True:
            tasks.put(pipe.recv())
    os._exit(0)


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
                        yield from self._receive(worker)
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
        if all(worker.is_full for worker in busy):
            time.sleep(_GATHERING_SECONDS)
        return wait(pipes, timeout=min(1.0, self._seconds))

    def _feed(self, tasks: Iterator[Task]) -> bool:
        """False once nothing is left to wait for."""
        while True:
            worker = min(self._workers, key=lambda worker: len(worker.tasks), default=None)
            may_grow = len(self._workers) < self._jobs
            if worker and worker.is_full and not may_grow:
                return True
            task = self.again.popleft() if self.again else next(tasks, None)
            if task is None:
                return any(worker.tasks for worker in self._workers)
            if worker is None or (worker.tasks and may_grow):
                worker = _Worker(self._work, [other.pipe for other in self._workers], self._seconds)
                self._workers.append(worker)
            if not worker.tasks:
                worker.heard = time.monotonic()
            worker.give(task)

    def _receive(self, worker: _Worker[Task]) -> Iterator[tuple[Task, Any]]:
        try:
            result = worker.pipe.recv()
        except (EOFError, OSError):
            worker.process.join(1)
            yield self._replace(worker, f"reading it ended the worker process (exit code {worker.process.exitcode})")
            return
        worker.heard = time.monotonic()
        worker.has_started = True
        if result is not _Started:
            yield worker.take_back() if result is Finished else worker.tasks[0], result

    def _replace(self, worker: _Worker[Task], cause: str) -> tuple[Task, Lost]:
        if not worker.has_started:
            guard = 'On Windows and macOS, a script must call this under `if __name__ == "__main__":`'
            raise StartError(f"a worker process could not start. {guard}")
        worker.stop()
        self._workers.remove(worker)
        culprit = worker.take_back()
        self.again.extend(worker.tasks)
        return culprit, Lost(cause)
