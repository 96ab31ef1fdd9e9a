"""Brings the rows of an earlier stored format up to the present one. Files on disk are left as they are."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from .axes import Point
from .reasons import ReasonCode
from .schema import FIRST_SITTING, FORMAT_VERSION, SCHEMA, VERSION_KEY


def migrate(table: pa.Table) -> pa.Table:
    """Each format added columns to the one before, and changed none."""
    metadata = table.schema.metadata | {VERSION_KEY: str(FORMAT_VERSION)}
    columns = [table[name] if name in table.column_names else _added(table, name) for name in SCHEMA.names]
    return pa.table(columns, schema=SCHEMA.with_metadata(metadata))


def _added(table: pa.Table, name: str) -> Any:
    """Every signal of format 1 had the later axes' defaults: a recording too was read as complex128."""
    kind = SCHEMA.field(name).type
    if name == "reason_code":
        explained = pc.or_(pc.is_valid(table["reason"]), pc.not_equal(table["status"], "ok"))
        code = pc.if_else(
            pc.equal(table["status"], "timeout"), ReasonCode.TIMEOUT.value, ReasonCode.UNRECORDED.value
        )
        return pc.if_else(explained, code, pa.scalar(None, kind))
    if name == "decay" and "task" in table.column_names:
        return pc.if_else(pc.equal(table["task"], "tones"), 0.0, pa.scalar(None, kind))
    return pa.repeat(pa.scalar((Point().columns() | FIRST_SITTING).get(name), kind), len(table))
