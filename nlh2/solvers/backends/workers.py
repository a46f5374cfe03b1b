"""Where the blocks of an interior point live: in threads here, or on Dask's workers."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from itertools import cycle
from typing import Any, Protocol


class Workers(Protocol):
    remote: bool
    """Whether the objects take their memory elsewhere."""

    def place(self, build: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        """An object for each tuple of arguments."""

    def call(
        self, objects: Sequence[Any], method: str, arguments: Sequence[tuple[Any, ...]]
    ) -> list[Any]:
        """The same method of each object, side by side."""


class Threads:
    """Without an executor, one after the other."""

    remote = False

    def __init__(self, executor: Executor | None = None) -> None:
        self.map: Callable[..., Any] = executor.map if executor else map

    def place(self, build: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        return [build(*each) for each in arguments]

    def call(
        self, objects: Sequence[Any], method: str, arguments: Sequence[tuple[Any, ...]]
    ) -> list[Any]:
        def run(target: Any, given: tuple[Any, ...]) -> Any:
            return getattr(target, method)(*given)

        # A network's later periods have more that is built, so they start first.
        return list(self.map(run, objects[::-1], arguments[::-1]))[::-1]


class Actors:
    """Each object stays on one worker of a Dask client, and takes its memory there."""

    remote = True

    def __init__(self, client: Any) -> None:
        self.client = client

    def place(self, build: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        self.client.wait_for_workers(1)
        futures = [
            self.client.submit(build, *each, actor=True, pure=False, workers=[worker])
            for each, worker in zip(arguments, cycle(self.client.nthreads()))
        ]
        with self.client.as_current():
            return [future.result() for future in futures]

    def call(
        self, objects: Sequence[Any], method: str, arguments: Sequence[tuple[Any, ...]]
    ) -> list[Any]:
        pairs = zip(objects, arguments, strict=True)
        with self.client.as_current():
            futures = [getattr(target, method)(*given) for target, given in pairs]
            return [future.result() for future in futures]
