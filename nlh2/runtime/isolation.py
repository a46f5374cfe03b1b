"""Runs tasks in a process of their own, and holds their deadline from outside.

Native solvers can crash, overrun their limit or swallow Ctrl-C. The caller keeps each design as
it arrives, so none of that loses one. A plain subprocess, unlike `multiprocessing`, needs no
`__main__` guard in the user's script and can be started from a daemonic worker.
"""

import io
import math
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import IO, Any

import cloudpickle
import psutil

from nlh2.errors import InputError
from nlh2.runtime import child, signals
from nlh2.runtime.resources import THREAD_VARIABLES, granted_cpus

Send = Callable[[str, Any], None]
POLL_SECONDS = 0.1
LAST_WORDS_SECONDS = 2.0
_CACHED = type(lru_cache(len))
_early: list["Worker"] = []


class Stopped(Exception):
    """The result is no longer wanted."""


class Died(Exception):
    """The process ended in the middle of its task."""


def messages(task: Callable[[Send], None], seconds: float | None) -> Iterator[tuple[str, Any]]:
    """What `task` sends, ending in ("timeout", None) or ("exit", its last output).

    Closing the iterator kills the process.
    """
    with closing(_early.pop() if _early else Worker()) as worker:
        try:
            yield from worker.stream(task, seconds)
            yield "exit", "exit status 0\n"
        except TimeoutError:
            yield "timeout", None
        except Died as error:
            yield "exit", str(error)


@contextmanager
def started_early(load: Callable[[], None]) -> Iterator[None]:
    """The next solve's process starts on `load` at once, while the caller reads the case."""
    if granted_cpus() > 1:
        _early.append(Worker())
        _early[-1].prepare(load)
    try:
        yield
    finally:
        while _early:
            _early.pop().close()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """cloudpickle sends a cached function by its name, which only the notebook knows."""
        if isinstance(value, _CACHED) and getattr(value, "__module__", None) == "__main__":
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def pack(value: Any) -> bytes:
    """A pickle for another process. It carries the classes and functions of a notebook along."""
    try:
        _Pickler(stream := io.BytesIO()).dump(value)
        return stream.getvalue()
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise InputError(
            f"The case cannot be sent to the process that solves it ({error}). Keep open files, "
            "locks and connections out of your own classes and functions."
        ) from error


def kill_family(pid: int) -> None:
    """Kill a process, and any solver that it started as a program."""
    with suppress(psutil.Error):
        leader = psutil.Process(pid)
        for process in (leader, *leader.children(recursive=True)):
            with suppress(psutil.Error):
                process.kill()


class Worker:
    """A process for one task after another. It belongs to one thread.

    It starts when first needed, and again after it has died.
    """

    def __init__(self, stopped: Callable[[], bool] = lambda: False) -> None:
        self._stopped = stopped
        self._process: subprocess.Popen[bytes] | None = None
        self._clean_ups: list[Callable[[], None]] = []
        self._is_preparing = False

    def prepare(self, task: Callable[[], None]) -> None:
        """Start the process on a task that nobody waits for."""
        self._start()
        self._outbox.put(pack(partial(_quietly, task)))
        self._is_preparing = True

    def call(self, task: Callable[[], Any]) -> Any:
        """What `task` returns in the worker's process."""
        [(_, value)] = self.stream(partial(_reply, task))
        return value

    def stream(
        self, task: Callable[[Send], None], seconds: float | None = None
    ) -> Iterator[tuple[str, Any]]:
        """What `task` sends until it returns. Raises `TimeoutError`, `Died` or `Stopped`."""
        deadline = time.monotonic() + (math.inf if seconds is None else seconds)
        if self._stopped():
            raise Stopped
        packed, returned = pack(task), False
        try:
            process = self._process or self._start()
            self._outbox.put(packed)
            while not self._stopped():
                try:
                    arrived, message = self._inbox.get(timeout=POLL_SECONDS)
                except queue.Empty:
                    if time.monotonic() > deadline:
                        raise TimeoutError from None
                    continue
                if message is None:
                    raise Died(self._last_words(process))
                if self._is_preparing and message == child.RETURNED:
                    self._is_preparing = False
                    continue
                if returned := message == child.RETURNED:
                    return
                yield pickle.loads(message)
                if arrived > deadline + POLL_SECONDS:
                    raise TimeoutError
            raise Stopped
        finally:
            if not returned:
                self.close()
            self._clean_up()

    def close(self) -> None:
        if process := self._process:
            self._process = None
            if process.poll() is None:
                kill_family(process.pid)
            process.wait()
            self._outbox.put(None)
            self._log.close()
            self._reader.join(LAST_WORDS_SECONDS)

    def _clean_up(self) -> None:
        while self._clean_ups:
            with signals.deferred():
                self._clean_ups.pop()()

    def _start(self) -> "subprocess.Popen[bytes]":
        # The solvers' linear algebra is too narrow to gain from threads, which vary its rounding.
        environment = os.environ | dict.fromkeys(THREAD_VARIABLES, "1")
        environment.setdefault("MALLOC_ARENA_MAX", "1")  # or glibc keeps freed memory by thread
        environment["PYTHONPATH"] = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._inbox: queue.SimpleQueue[tuple[float, bytes | None]] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {child.__name__} as m; m.serve({os.getpid()})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=environment,
            # Ctrl-C is for the caller to handle. POSIX heeds the first, and Windows the second.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        threading.Thread(target=_write, args=(process.stdin, self._outbox), daemon=True).start()
        reading = partial(_read, process.stdout, self._inbox, self._clean_ups)
        self._reader = threading.Thread(target=reading, daemon=True)
        self._reader.start()
        return process

    def _last_words(self, process: "subprocess.Popen[bytes]") -> str:
        status = process.wait()
        self._log.seek(0)
        return f"exit status {status}\n{self._log.read()[-2000:].decode(errors='replace')}"


def _quietly(task: Callable[[], None], send: Send) -> None:
    task()


def _reply(task: Callable[[], Any], send: Send) -> None:
    send("reply", task())


def _write(stream: IO[bytes], outbox: "queue.SimpleQueue[bytes | None]") -> None:
    with suppress(OSError), stream:  # the inbox tells of the process's death
        for task in iter(outbox.get, None):
            child.write_frame(stream, task)


def _read(
    stream: IO[bytes] | None,
    inbox: "queue.SimpleQueue[tuple[float, bytes | None]]",
    clean_ups: list[Callable[[], None]],
) -> None:
    assert stream
    try:
        with suppress(OSError), stream:
            for message in child.read_frames(stream):
                if message.startswith(child.CALL):
                    pickle.loads(message.removeprefix(child.CALL))()
                elif message.startswith(child.CLEAN_UP):
                    clean_ups.append(pickle.loads(message.removeprefix(child.CLEAN_UP)))
                    child.after_death(clean_ups[-1])
                else:
                    inbox.put((time.monotonic(), message))
    finally:
        inbox.put((time.monotonic(), None))
