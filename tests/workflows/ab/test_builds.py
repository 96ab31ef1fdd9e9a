import os
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from sfftbench import InputError
from sfftbench.workflows.ab import builds


@pytest.fixture
def tree(tmp_path, monkeypatch):
    """A source tree whose "build" is a copy of its one C file."""
    monkeypatch.setenv("SFFTBENCH_CACHE", str(tmp_path / "cache"))
    (tmp_path / "tree/cext").mkdir(parents=True)
    (tmp_path / "tree/cext/a.c").write_text("one")

    def pip(target, source, *options):
        (target / "a.so").write_text(text := Path(source, "cext/a.c").read_text())
        with (tmp_path / "log").open("a") as log:
            print(text, file=log)
        time.sleep(0.02)
        if text == "interrupted":
            raise KeyboardInterrupt
        return "a.c:1: error" if text == "broken" else None

    monkeypatch.setattr(builds, "_pip", pip)
    return tmp_path / "tree"


def build(tree, text=None):
    if text:
        (tree / "cext/a.c").write_text(text)
    with builds.built(tree, "it") as folder:
        return (folder / "a.so").read_text()


def test_each_content_is_built_once_even_by_many_at_a_time(tree):
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(build, [tree] * 4)) == {"one"}
    (tree / "notes.txt").write_text("no source")
    assert [build(tree), build(tree, "two"), build(tree, "one")] == ["one", "two", "one"]
    assert (tree.parent / "log").read_text().split() == ["one", "two"]


@pytest.mark.parametrize(("text", "error"), [("broken", InputError), ("interrupted", KeyboardInterrupt)])
def test_half_a_build_is_never_used(tree, text, error):
    for _ in range(2):
        with pytest.raises(error):
            build(tree, text)
    assert not list(tree.parent.glob("cache/builds/*/"))


def test_old_builds_go_unless_they_are_in_use(tree, monkeypatch):
    monkeypatch.setattr(builds, "MAX_BUILDS", 1)
    with builds.built(tree, "it") as used:
        os.utime(used, (0, 0))
        (used.parent / "killed.x.partial").mkdir()
        build(tree, "two")
        assert used.exists()
    build(tree, "three")
    assert [file.read_text() for file in used.parent.glob("*/a.so")] == ["three"]
    assert len(list(used.parent.glob("*/"))) == 1


def test_without_pip_it_installs_with_uv_or_else_borrows_a_pip(tmp_path, monkeypatch):
    monkeypatch.setattr(builds, "find_spec", lambda name: None)
    monkeypatch.setenv("UV", str(uv := tmp_path / "uv"))
    with zipfile.ZipFile(wheel := tmp_path / "a-1-py3-none-any.whl", "w") as archive:
        archive.writestr("a.py", "")
        archive.writestr("a-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: a\nVersion: 1\n")
        archive.writestr("a-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        archive.writestr("a-1.dist-info/RECORD", "")
    assert builds._pip(tmp_path / "to", str(wheel), "--no-index") is None and (tmp_path / "to/a.py").exists()
    uv.write_text('#!/bin/sh\necho "$@"; exit 1')
    uv.chmod(0o700)
    assert builds._pip(tmp_path / "to", "a").startswith(f"pip install --python {sys.executable} ")
