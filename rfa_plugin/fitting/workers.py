"""Hand work to an executor of `concurrent.futures`, or to a dask client."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from typing import Any, Protocol, TypeVar

from ..errors import InputError, require
from ..progress import no_progress

T = TypeVar("T")


class Client(Protocol):
    """A client of dask.distributed."""

    def get_executor(self) -> Executor: ...


def checked(given: Any, work: object) -> Executor | None:
    """The user's executor or dask client as an executor, checked that `work` can be sent to it."""
    is_client = hasattr(given, "get_executor")
    if given is not None and (isinstance(given, type) or not hasattr(given, "submit")):
        raise InputError(
            f"executor must be one of concurrent.futures, or a dask client, not {given!r:.60}."
        )
    if is_client or isinstance(given, ProcessPoolExecutor):
        try:
            (require("cloudpickle", "dask") if is_client else pickle).dumps(work)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"This fit cannot be sent to other processes: {error}. Define its functions at the "
                "top level of a module, or use threads."
            ) from None
    return given.get_executor(pure=False) if given and is_client else given


def results(executor: Executor, function: Callable[..., T], tasks: Sequence[Any]) -> Iterator[T]:
    """function(*task) for each, in order. After an error or Ctrl-C the rest is cancelled."""
    futures = [executor.submit(_quietly, function, task) for task in tasks]
    try:
        for future in futures:
            yield future.result()
    finally:
        for future in futures:
            future.cancel()


def _quietly(function: Callable[..., T], task: Any) -> T:
    with no_progress():
        return function(*task)
