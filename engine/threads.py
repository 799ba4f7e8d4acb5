"""clingo lets go of Python's lock while it grounds and solves, so independent searches gain from threads."""

import contextvars
import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from .clock import listening, progress

Item = TypeVar("Item")
Answer = TypeVar("Answer")
_MOST_THREADS = 4  # beyond this they only wait for the lock


def in_threads(work: Callable[[Item], Answer], items: Sequence[Item], activity: str) -> list[Answer]:
    """The answers in the order of the items, under the caller's time limit."""
    if len(items) < 2:
        return [work(item) for item in items]
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        futures = [pool.submit(contextvars.copy_context().run, _quietly, partial(work, item)) for item in items]
        answers: list[Answer] = []
        for future in futures:
            progress(activity, len(answers), len(items))
            answers.append(future.result())
        return answers
    finally:
        pool.shutdown(cancel_futures=True)


def _quietly(work: Callable[[], Answer]) -> Answer:
    with listening(lambda *_: None):
        return work()
