"""A stored run of each format keeps working."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

from sfftbench.cli import main
from sfftbench.store import open_run
from sfftbench.store.schema import CASE, FORMAT_VERSION, SCHEMA, VERSION_KEY

FIXTURES = Path(__file__).parents[1] / "fixtures"


def command(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(FIXTURES / "format-1", tmp_path / "old")


def test_format_1_opens_whole(old):
    before = (old / "results.parquet").read_bytes()
    run, stored = open_run(old), pd.read_parquet(old / "results.parquet").astype({"success": "boolean"})
    assert list(run.rows.columns) == SCHEMA.names
    pd.testing.assert_frame_equal(run.rows[stored.columns], stored, check_dtype=False)
    assert run.complete and len(run.rows) == 16 and run.axes == ["k"]
    added = run.rows[["task", "dtype", "channels", "k_told"]].drop_duplicates()
    assert added.to_numpy().tolist() == [["dft", "complex128", 1, 1.0]]
    assert run.rows["reason_code"].notna().equals(run.rows["status"] != "ok")
    assert run.environments == [run.environment] and run.builds == [run.environment["build"]]
    assert (old / "results.parquet").read_bytes() == before


def test_format_2_opens_whole():
    run = open_run(FIXTURES / "format-2")
    stored = pd.read_parquet(FIXTURES / "format-2/results.parquet")
    assert list(run.rows.columns) == SCHEMA.names and run.rows[stored.columns].notna().any().all()
    assert run.complete and run.axes == ["k", "channels", "dtype", "task"]
    targets = command("show", FIXTURES / "format-2").partition("Speed targets")[2]
    assert "over complex128" in targets and "not measured" not in targets


def test_format_3_opens_whole():
    run, whole = open_run(FIXTURES / "format-3"), open_run(FIXTURES / "format-3", superseded=True).rows
    assert list(run.rows.columns) == SCHEMA.names and run.rows.notna().any().all() and run.complete
    assert run.rows.groupby("task")["decay"].max().fillna(-1).to_dict() == {"dft": -1, "tones": 0}
    assert whole.loc[~whole["current"], ["label", "sitting"]].value_counts().to_dict() == {("sfft-dt3", 0): 6}
    assert len(run.rows) == len(whole) - 6 and len(run.builds) == 1


def test_format_4_opens_whole():
    run, stored = open_run(FIXTURES / "format-4"), pd.read_parquet(FIXTURES / "format-4/results.parquet")
    assert list(run.rows.columns) == list(stored.columns) == SCHEMA.names
    assert run.complete and run.axes == ["decay"] and run.rows["decay"].unique().tolist() == [0, 3]


@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_earlier_formats_are_one_sitting_that_nobody_watched(name):
    rows = open_run(FIXTURES / name).rows
    assert rows["sitting"].eq(0).all() and rows["current"].all() and rows["disturbed"].dtype == "boolean"
    assert rows[["disturbed", "retakes", "signal_sum"]].isna().all().all()


def test_old_reasons_get_a_code_from_their_status_alone(old):
    table = pq.read_table(old / "results.parquet").slice(0, 4)
    for name, values in {"status": ["ok", "ok", "timeout", "error"], "reason": [None, "a", "b", "c"]}.items():
        table = table.set_column(table.schema.get_field_index(name), name, pa.array(values))
    pq.write_table(table, old / "results.parquet")
    assert open_run(old).rows["reason_code"].fillna("").tolist() == [
        "",
        "unrecorded",
        "timeout",
        "unrecorded",
    ]


def test_killed_run_of_format_1_resumes_and_compares(old):
    whole, table = open_run(old).rows, pq.read_table(old / "results.parquet")
    pq.write_table(table.slice(0, 5), old / "results.parquet")
    lines = [json.dumps([i, row]) + "\n" for i, row in enumerate(table.to_pylist()[:9])]
    (old / "journal.jsonl").write_text("".join(lines))
    command("run", old / "config.yaml", "--out", old, "--resume", "--mix-builds")
    rows = open_run(old).rows
    assert rows["runtime_s"][:9].equals(whole["runtime_s"][:9])
    pd.testing.assert_frame_equal(
        *(each.sort_values(CASE, ignore_index=True)[[*CASE, "seed"]] for each in (rows, whole))
    )
    assert pq.read_schema(old / "results.parquet").metadata[VERSION_KEY] == str(FORMAT_VERSION).encode()
    compared = CliRunner().invoke(main, ["compare", str(FIXTURES / "format-1"), str(old)])
    assert compared.exit_code in (0, 1) and "N=2^10 K=100 30 dB" in compared.stdout


def test_format_1_is_reported(old):
    command("report", old)
    page = (old / "index.html").read_text()
    assert "phaseshift-multiscale" in page and "data:image/" in page
