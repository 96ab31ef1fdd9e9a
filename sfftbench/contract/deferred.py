"""Parameters that load pydantic only when a value has to be checked.

Importing it takes as long as importing NumPy, which a script that calls `transform` once would notice.

    @deferred_params
    class Params:
        accuracy: float = setting(0.05, gt=0, description="…")
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Annotated, Any, NamedTuple, TypeVar

from .forks import cached_property
from .lazy import lazy_module

T = TypeVar("T")

pydantic = lazy_module("pydantic")
parameters = lazy_module(f"{__package__}.parameters")


class _Setting(NamedTuple):
    default: Any
    check: Callable[[Any], Any] | None
    options: dict[str, Any]


def setting(default: Any, check: Callable[[Any], Any] | None = None, **options: Any) -> Any:
    """As pydantic's `Field`. `check` returns a value that it accepts, and else raises `ValueError`."""
    return _Setting(default, check, options)


class DeferredParams:
    """A class attribute that reads as a subclass of `Parameters`."""

    def __init__(self, declared: type | None = None) -> None:
        self._declared = declared
        members = vars(declared) if declared else {}
        self._settings = {name: value for name, value in members.items() if isinstance(value, _Setting)}

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        return self._model

    def defaults(self) -> Any:
        """The fields of `Params()`, or None for an algorithm that may count on a true `Parameters`."""
        return self._declared and SimpleNamespace(**{k: each.default for k, each in self._settings.items()})

    @cached_property
    def _model(self) -> Any:
        if (declared := self._declared) is None:
            return parameters.Parameters
        fields = {}
        for name, (default, check, options) in self._settings.items():
            kind = declared.__annotations__[name]
            checked = Annotated[kind, pydantic.AfterValidator(check)] if check else kind
            fields[name] = (checked, pydantic.Field(default, **options))
        model = pydantic.create_model(
            declared.__name__, __base__=parameters.Parameters, __module__=declared.__module__, **fields
        )
        model.__qualname__ = declared.__qualname__  # by which pickle finds it
        return model


def deferred_params(declared: type[T]) -> type[T]:
    """For a class of `setting`s that is nested in an algorithm."""
    return DeferredParams(declared)  # type: ignore[return-value]
