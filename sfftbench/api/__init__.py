"""Calls on the caller's own signals, in the caller's process. All are safe in threads and across a fork."""

from typing import TYPE_CHECKING, Any

from ..contract.lazy import import_name

if TYPE_CHECKING:
    from .tones import FoundTones, UnexplainedSignalWarning, find_tones
    from .transforms import Plan, Result, plan, transform

__all__ = ["FoundTones", "Plan", "Result", "UnexplainedSignalWarning", "find_tones", "plan", "transform"]

_HOMES = {
    ".tones": "FoundTones UnexplainedSignalWarning find_tones",
    ".transforms": "Plan Result plan transform",
}


def __getattr__(name: str) -> Any:
    return import_name(__name__, _HOMES, name)
