"""A driver's own pool runs its tasks here, one by one, so that the first earthquake is seen."""

import concurrent.futures
import multiprocessing.context
import multiprocessing.pool
import multiprocessing.process
from collections.abc import Callable
from typing import Any


def make_serial() -> None:
    def one_thread(_: Any, processes: Any = None, *arguments: Any, **keywords: Any) -> Any:
        keywords.pop("maxtasksperchild", None)
        return multiprocessing.pool.ThreadPool(1, *arguments[:2], **keywords)

    def pool_of_module(*arguments: Any, **keywords: Any) -> Any:
        return one_thread(None, *arguments, **keywords)

    def start(process: Any) -> None:
        process.run()

    multiprocessing.context.BaseContext.Pool = one_thread  # type: ignore[method-assign, assignment]
    multiprocessing.Pool = pool_of_module
    multiprocessing.process.BaseProcess.start = start  # type: ignore[method-assign, assignment]
    multiprocessing.process.BaseProcess.join = lambda *_, **__: None  # type: ignore[method-assign]
    concurrent.futures.ProcessPoolExecutor = _Executor  # type: ignore[misc, assignment]


def make_joblib_serial(joblib: Any) -> None:
    def in_turn(_: Any, tasks: Any) -> list[Any]:
        return [function(*arguments, **keywords) for function, arguments, keywords in tasks]

    joblib.Parallel.__call__ = in_turn


class _Executor(concurrent.futures.Executor):
    def __init__(
        self,
        max_workers: Any = None,
        mp_context: Any = None,
        initializer: Callable[..., Any] | None = None,
        initargs: tuple[Any, ...] = (),
        **_: Any,
    ) -> None:
        if initializer:
            initializer(*initargs)

    def submit(self, function: Any, /, *arguments: Any, **keywords: Any) -> Any:
        # An error is raised at once, since the script might never ask for the result.
        future: concurrent.futures.Future = concurrent.futures.Future()
        future.set_result(function(*arguments, **keywords))
        return future
