"""The sizes beyond which sfftbench refuses to start."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..contract import lazy_module

psutil = lazy_module("psutil")

MAX_ARRAY_N = 2**28
MAX_ORACLE_N = 2**32
MAX_CONFIG_BYTES = 10**6
MAX_ROWS = 10**7

PROCESS = Path("/proc/self")
# By the type of the file system: the files of a group's limits and of its use, and the lines of memory.stat
# that count its cache of files, which the kernel gives back when asked.
CGROUP_FILES = {
    "cgroup2": (("memory.max", "memory.high"), "memory.current", ("active_file", "inactive_file")),
    "cgroup": (
        ("memory.limit_in_bytes",),
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
}


def free_memory() -> int:
    """Bytes that this process can still take: of the machine, of its own cgroup and of every one above it."""
    free = psutil.virtual_memory().available
    for kind, group in _cgroups():
        limits, use, cache = CGROUP_FILES[kind]
        for limit in limits:
            with suppress(ValueError):  # there is no such file, or it says "max"
                room = int(read_system(group / limit) or "") - int(read_system(group / use) or 0)
                counts = dict(line.split() for line in _lines(group / "memory.stat"))
                free = min(free, room + sum(int(counts.get(key, 0)) for key in cache))
    return max(free, 0)


def _cgroups() -> Iterator[tuple[str, Path]]:
    """The folders of this process's memory cgroup and its ancestors, as far up as they are mounted."""
    own = {}
    for line in _lines(PROCESS / "cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = Path(path)
    for line in _lines(PROCESS / "mountinfo"):
        mount, _, source = line.partition(" - ")
        kind, options = source.partition(" ")[0], source.rpartition(" ")[2].split(",")
        if kind in own and (kind == "cgroup2" or "memory" in options):
            root, folder = (Path(_unescaped(field)) for field in mount.split()[3:5])
            # A container may see only its own group, under a path that is the host's.
            below = own[kind].relative_to(root) if own[kind].is_relative_to(root) else Path()
            yield from ((kind, folder / path) for path in (below, *below.parents))


def _unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), field)


def _lines(path: Path) -> list[str]:
    return (read_system(path) or "").splitlines()


def read_system(path: str | Path) -> str | None:
    """A file of /proc or /sys, or None on a system that lacks it."""
    with suppress(OSError):
        return os.fsdecode(Path(path).read_bytes()).strip()
    return None
