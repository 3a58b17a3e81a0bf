"""A second thread for work that releases the GIL. None outlives the call that starts it."""

import collections
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from types import TracebackType
from typing import ParamSpec

P = ParamSpec("P")

_MOST_WAITING = 4


class Worker:
    """Runs calls in order on one other thread, unless `inline`, and passes their errors back."""

    def __init__(self, *, inline: bool = False) -> None:
        self._inline = inline
        self._pool = ThreadPoolExecutor(1, "binseqs")
        self._waiting: collections.deque[Future[object]] = collections.deque()

    def submit(self, function: Callable[P, object], *args: P.args, **kwargs: P.kwargs) -> None:
        if self._inline:
            function(*args, **kwargs)
            return
        while len(self._waiting) >= _MOST_WAITING:
            self._waiting.popleft().result()
        self._waiting.append(self._pool.submit(function, *args, **kwargs))

    def wait(self) -> None:
        while self._waiting:
            self._waiting.popleft().result()

    def __enter__(self) -> "Worker":
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        try:
            if error is None:
                self.wait()
        finally:
            self._pool.shutdown(cancel_futures=True)


def share(tasks: Iterator[Callable[[], None]]) -> None:
    """Run tasks on two threads. Making them stays in order; running them does not."""
    lock = threading.Lock()
    stop = threading.Event()

    def work() -> None:
        try:
            while not stop.is_set():
                with lock:
                    task = next(tasks, None)
                if task is None:
                    return
                task()
        finally:
            stop.set()

    with Worker() as worker:
        worker.submit(work)
        work()
