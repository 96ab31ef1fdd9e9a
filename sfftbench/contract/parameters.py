"""The base of every algorithm's settings. It has a module to itself, since it loads pydantic."""

from pydantic import BaseModel, ConfigDict


class Parameters(BaseModel):
    """An algorithm's settings: typed fields, each with a default, bounds and a description."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
