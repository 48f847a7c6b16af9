"""Wraps methods of the ORMs' own classes.

Neither ORM lets a column type decide how a reference to the column is written, so ztext wraps their compilers.
The class itself is changed, so that a backend or dialect that derives from it is covered too.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

_Wrapper = TypeVar("_Wrapper", bound=Callable[..., Any])


def around(owner: Any, *names: str) -> Callable[[_Wrapper], _Wrapper]:
    """Replaces each named method by the decorated function, which gets the original as its first argument."""

    def install(wrapper: _Wrapper) -> _Wrapper:
        for name in names:
            setattr(owner, name, _wrapped(owner, name, wrapper))
        return wrapper

    return install


def _wrapped(owner: Any, name: str, wrapper: Callable[..., Any]) -> Callable[..., Any]:
    """The method that replaces `owner.name`. The owner is a class or a module."""

    def inherited(self: Any, /, *args: Any, **kwargs: Any) -> Any:
        # The base class's method is looked up on each call, so that a later change to it still takes effect.
        return getattr(super(owner, self), name)(*args, **kwargs)

    is_inherited = inspect.isclass(owner) and name not in vars(owner)
    original = inherited if is_inherited else getattr(owner, name)

    @functools.wraps(getattr(owner, name))
    def method(*args: Any, **kwargs: Any) -> Any:
        return wrapper(original, *args, **kwargs)

    return method
