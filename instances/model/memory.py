"""Works something out once for a farm that is asked about again and again."""

import threading
import weakref
from collections.abc import Callable
from functools import wraps
from typing import TypeVar, cast

Model = TypeVar("Model")
Answer = TypeVar("Answer")


def once_a_farm(work: Callable[[Model], Answer]) -> Callable[[Model], Answer]:
    """Keep the answer for the last farm, which is immutable. Nobody may change that answer.

    The farm is known by its identity, as comparing two is slow, and a copy would inherit what was
    stored on it. Each thread has its own answer, since prepared shapes cannot be shared.
    """
    last = threading.local()

    @wraps(work)
    def remembered(farm: Model) -> Answer:
        known, answer = getattr(last, "entry", (None, None))
        if known is None or known() is not farm:
            answer = work(farm)
            last.entry = weakref.ref(farm), answer
        return cast(Answer, answer)

    return remembered
