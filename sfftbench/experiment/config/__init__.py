"""Experiments as users describe them in YAML."""

from typing import TYPE_CHECKING, Any

from sfftbench.contract.lazy import import_name

if TYPE_CHECKING:
    from .loading import Source, bundled_configs, load_config
    from .model import Config

__all__ = ["Config", "Source", "bundled_configs", "load_config"]


def __getattr__(name: str) -> Any:
    """A command that only reads a number such as 2^20 needs neither pydantic nor YAML."""
    return import_name(__name__, {".loading": "Source bundled_configs load_config", ".model": "Config"}, name)
