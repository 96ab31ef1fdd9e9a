"""One of the two versions: what its processes load in place of the code that is installed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from sfftbench.adapters import Entry
from sfftbench.contract.errors import InputError


@dataclass(frozen=True)
class Side:
    """`code` has what stands for each file or module that the config names; None if this side lacks it.
    Whatever it does not list is the same on both sides.
    """

    name: str
    build: Path | None = None  # an installed sfftbench; without one, that which is running
    code: Mapping[str, str | None] = field(default_factory=dict)
    path: tuple[Path, ...] = ()  # searched first for modules, by a side that has no build
    tree: Path | None = None  # the folder of the user's code
    foreign: tuple[Path, ...] = ()  # folders with other versions of it, from which nothing may be loaded
    commit: str | None = None
    taken: str = ""  # in words, what is this side's own

    def entry(self, entry: Entry) -> Entry:
        if (source := source_of(entry)) is None:
            return entry
        if (own := self.code.get(source, source)) is None:
            raise InputError(f"it has no {Path(source).name}")
        if entry.function:
            return replace(entry, function=f"{own}:{entry.function.rpartition(':')[2]}")
        return replace(entry, library=own)


def source_of(entry: Entry) -> str | None:
    """The file or module of a function or a library."""
    return entry.function.rpartition(":")[0] if entry.function else entry.library
