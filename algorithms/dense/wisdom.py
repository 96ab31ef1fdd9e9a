"""FFTW's measured plans, cached per machine, length and type."""

import hashlib
import os
import platform
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TypeVar

from platformdirs import user_cache_path

from sfftbench.contract import lazy_module, processor_facts

from ..kernels.fft.planning import pyfftw, without_wisdom

filelock = lazy_module("filelock")

Plan = TypeVar("Plan")


def wisdom_path(n: int, dtype: str = "complex128") -> Path:
    """Named after the processor, so that unlike machines can share a home folder."""
    processor = [platform.machine(), lazy_module("pyfftw").fftw_version, *processor_facts()]
    machine = hashlib.sha256(repr(processor).encode()).hexdigest()[:12]
    cache = Path(os.environ.get("SFFTBENCH_CACHE") or user_cache_path("sfftbench"))
    return cache / "wisdom" / machine / (f"{n}.txt" if dtype == "complex128" else f"{n}-{dtype}.txt")


def plan_with_wisdom(n: int, dtype: str, make_plan: Callable[[], Plan]) -> Plan:
    """Calls `make_plan` with the cached wisdom for n loaded, and caches what it learns.

    The lock makes concurrent processes settle on one plan. A cache that is damaged or cannot be written
    only costs the time to measure again.
    """
    path, single = wisdom_path(n, dtype), dtype in ("float32", "complex64")
    with without_wisdom(), ExitStack() as stack:
        known = b""
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(filelock.FileLock(path.with_suffix(".lock")))
        with suppress(OSError):
            known = path.read_bytes()
        pyfftw.import_wisdom((b"", known, b"") if single else (known, b"", b""))
        plan = make_plan()
        learnt = pyfftw.export_wisdom()[single]
        if set(learnt.splitlines()) != set(known.splitlines()):
            with suppress(OSError):
                path.with_suffix(".new").write_bytes(learnt)
                path.with_suffix(".new").replace(path)
    return plan
