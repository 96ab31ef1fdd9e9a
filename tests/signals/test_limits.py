from types import SimpleNamespace

import pytest

from sfftbench.signals import limits

MACHINE = 10_000


@pytest.fixture
def free(tmp_path, monkeypatch):
    """Free memory on a made-up system, whose cgroups are mounted in a folder with a space in its name."""

    def measure(cgroup, kind, files, root="/"):
        mount = tmp_path / "c groups"
        for name, text in files.items():
            (mount / name).parent.mkdir(parents=True, exist_ok=True)
            (mount / name).write_text(f"{text}\n")
        (tmp_path / "cgroup").write_text(cgroup)
        options = "rw,memory" if kind == "cgroup" else "rw"
        escaped = str(mount).replace(" ", r"\040")
        (tmp_path / "mountinfo").write_text(
            "1 0 8:1 / / rw - ext4 /dev/sda rw\n"
            f"2 1 0:2 {root} {escaped} rw shared:4 - {kind} none {options}\n"
        )
        return limits.free_memory()

    monkeypatch.setattr("sfftbench.contract.system.PROCESS", tmp_path)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=MACHINE))
    return measure


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"job/step/memory.max": "max"}, MACHINE),
        ({"job/step/memory.max": 10 * MACHINE}, MACHINE),
        ({"job/step/memory.max": 1000}, 900),
        ({"job/step/memory.max": "max", "job/step/memory.high": 700}, 600),
        ({"job/step/memory.max": 1000, "job/memory.max": 2000, "job/memory.current": 1500}, 500),
        (
            {
                "job/step/memory.max": 1000,
                "job/step/memory.stat": "anon 30\nactive_file 20\ninactive_file 50",
            },
            970,
        ),
        ({"job/step/memory.max": 50}, 0),
        ({"other/memory.max": 1}, MACHINE),
    ],
)
def test_version_2_gives_the_least_room_of_the_group_and_its_ancestors(free, files, expected):
    assert free("0::/job/step\n", "cgroup2", {"job/step/memory.current": 100} | files) == expected


def test_version_1_follows_the_memory_controller(free):
    files = {
        "job/step/memory.limit_in_bytes": 2**63 - 4096,
        "job/memory.limit_in_bytes": 1000,
        "job/memory.usage_in_bytes": 400,
        "job/memory.stat": "inactive_file 1\ntotal_inactive_file 100",
        "other/memory.limit_in_bytes": 1,
    }
    assert free("4:memory:/job/step\n3:cpu,cpuacct:/other\n0::/other\n", "cgroup", files) == 700


def test_a_container_sees_its_own_group_as_the_root(free):
    files = {"memory.limit_in_bytes": 1000, "memory.usage_in_bytes": 400}
    assert free("4:memory:/docker/abc\n", "cgroup", files, root="/docker/abc") == 600


def test_a_system_without_cgroups(free):
    assert limits.free_memory() == MACHINE
