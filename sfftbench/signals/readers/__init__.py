"""Users' recordings in their own sample formats.

One module reads each format and is imported on demand. A binary format offers `open_source`, and
`source.py` does the rest; text has no length until it is read, so it offers `read_text` instead.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import cast

from sfftbench.contract.errors import InputError

from .formats import MODULES, detect_format
from .options import Format, ReadOptions
from .recording import Recording
from .room import READ_A_PART
from .source import read_source

__all__ = ["ReadOptions", "Recording", "read_signal"]


def read_signal(path: Path, options: ReadOptions, gaps: bool = False) -> Recording:
    """The samples of a file that the options select. Any problem is an `InputError`.

    `gaps` says that the caller analyses gaps, which are then NaN. Without it, samples that the file leaves
    out are refused.
    """
    with _naming_system_errors(path):
        name = detect_format(path, options)
        module = import_module(f".{MODULES.get(name, name)}", __name__)
        if name == "text":
            return module.read_text(path, options, gaps)
        with module.open_source(path, replace(options, format=cast(Format, name))) as source:
            return read_source(path, source, options, gaps)


@contextmanager
def _naming_system_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except MemoryError as error:  # under a limit on address space, which free memory does not show
        raise InputError(f"{path}: there is not enough memory to load it; {READ_A_PART}") from error
    except OSError as error:
        raise InputError(
            f"{error.filename or path}: cannot be read ({error.strerror or error}); "
            "check the file and its permissions"
        ) from error
