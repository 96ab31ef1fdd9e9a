"""Dates and times of day, in the spellings of loggers and spreadsheets, as seconds."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from .timing import DAY, HOUR, Times, Uneven

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]{{0,6}}"
STAMP = re.compile(
    rf"(?:(?P<a>\d{{1,4}}|{MONTH})(?P<mark>[-/. ])(?P<b>\d\d?|{MONTH})"
    r"(?:(?P=mark)|, )(?P<c>\d{1,4})(?![\d:])|(?P<days>-?\d+) days?)?"
    r"(?:(?:^|,? +\+?|[t_])"
    r"(?P<hour>\d{1,4}):(?P<minute>\d\d?)(?::(?P<second>\d\d?))?(?:[.,:](?P<fraction>\d+))?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|[a-z]{3,4})? ?"
    r"(?:(?P<sign>[+-])(?P<east>\d\d):?(?P<east_minutes>\d\d)?)?)?",
    re.ASCII,
)
COMPACT = re.compile(
    r"((?:1[89]|20)\d\d)(0[1-9]|1[0-2])(?:(0[1-9]|[12]\d|3[01])"
    r"(?:[-T_: ]?([01]\d|2[0-4])(?::?([0-5]\d)(?::?([0-5]\d)(\.\d+|\d{3}|\d{6})?)?)?Z?)?)?(?:\.0+)?",
    re.ASCII,
)
YEAR_AND_MONTH = re.compile(rf"(\d{{4}})[-/m](0[1-9]|1[0-2])|({MONTH})[- ](\d{{4}})", re.ASCII)
# Where the year, the month and the day may stand among the three parts of a date.
ORDERS = ((0, 1, 2), (2, 1, 0), (2, 0, 1))
# One zone for each common rule of daylight saving. They differ in the day or the local hour of the change.
ZONES = (
    "Europe/Berlin",
    "Europe/London",
    "Europe/Athens",
    "America/New_York",
    "Australia/Sydney",
    "Pacific/Auckland",
)
FIRST_YEAR = 1969  # of the hundred that two digits stand for, as in POSIX


class Stamp(NamedTuple):
    """A date's three parts in the order written, as the digits AAAABBCCCC, or 0 without a date; and the time
    since that day began, in UTC if the stamp `has_zone`.
    """

    date: int
    seconds: float
    has_zone: bool = False

    @classmethod
    def of(cls, a: int, b: int, c: int, seconds: float = 0.0, has_zone: bool = False) -> "Stamp":
        return cls((100 * a + b) * 10**4 + c, seconds, has_zone)

    @property
    def parts(self) -> tuple[int, int, int]:
        return int(self.date // 10**6), int(self.date // 10**4 % 100), int(self.date % 10**4)

    def __str__(self) -> str:
        parts, seconds = self.parts, round(self.seconds, 6)
        if parts[0] > 31:  # the year is first, so days can be carried over
            with suppress(ValueError, OverflowError):
                parts = date.fromordinal(date(*parts).toordinal() + int(seconds // DAY)).timetuple()[:3]
                seconds %= DAY
        day = "{:02}-{:02}-{:02} ".format(*parts) if self.date else ""
        return f"{day}{seconds // HOUR:02.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:02.8g}"


def parse_stamp(cell: str) -> Stamp | None:
    if compact := COMPACT.fullmatch(cell):
        year, month, day, hour, minute, second = map(int, compact.groups("0")[:6])
        fraction = float(f"0.{(compact[7] or '').lstrip('.')}")
        return Stamp.of(year, month, day or 1, 60 * (60 * hour + minute) + second + fraction)
    if monthly := YEAR_AND_MONTH.fullmatch(cell.lower()):
        month = int(monthly[2] or MONTHS.index(monthly[3][:3]) + 1)
        return Stamp.of(int(monthly[1] or monthly[4]), month, 1)
    match = STAMP.fullmatch(cell.lower()) if cell else None
    if not match:
        return None
    parts = [match[part] or "0" for part in "abc"]
    if parts[0].isalpha():
        parts[:2] = parts[1], parts[0]
    if parts[0].isalpha():
        return None
    month = MONTHS.index(parts[1][:3]) + 1 if parts[1].isalpha() else int(parts[1])
    first, last = int(parts[0]), int(parts[2])
    if parts[1].isalpha() and len(parts[0]) <= 2:  # with the month named, the order is known
        first, last = _year(last), first
    hour, minute, second, east, east_minutes = (
        int(match[part] or 0) for part in ("hour", "minute", "second", "east", "east_minutes")
    )
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "pm")
    if match["fraction"] and not match["second"]:  # 12:34.5 is minutes and seconds
        hour, minute, second = 0, hour, minute
    zone = (60 * east + east_minutes) * (-1 if match["sign"] == "-" else 1)
    seconds = 60 * (60 * hour + minute - zone) + second + float(f"0.{match['fraction'] or 0}")
    seconds += DAY * int(match["days"] or 0)
    return Stamp.of(first, month, last, seconds, bool(match["sign"]) or match["zone"] in ("z", "utc"))


class Reading(NamedTuple):
    """Seconds since a midnight, which is that many `days` after 1970 began; None without dates."""

    seconds: Times
    days: int | None = None


def readings(stamps: Times) -> Iterator[Reading]:
    """One for each order of day and month that gives real dates. Raises `Uneven` if there is none."""
    dates, seconds = stamps.T
    if not dates.any():  # a clock alone starts anew at midnight, or each hour
        period = DAY if seconds.max() >= HOUR else HOUR
        yield Reading(seconds + period * np.r_[0, np.cumsum(np.diff(seconds) < -period / 2)])
        return
    firsts = np.flatnonzero(np.diff(dates, prepend=-1))
    written, valid = [Stamp(day, 0).parts for day in dates[firsts]], []
    for y, m, d in ORDERS:
        days = []
        with suppress(ValueError):
            for parts in written:
                days.append((date(_year(parts[y]), parts[m], parts[d]) - date(1970, 1, 1)).days)
        valid.append(len(days))
        if len(days) == len(written):
            since = np.repeat(np.subtract(days, days[0]), np.diff(firsts, append=len(dates)))
            yield Reading(DAY * since + seconds, days[0])
    if max(valid) < len(written):
        raise Uneven(int(firsts[max(valid)]))


def without_daylight_saving(reading: Reading) -> tuple[Times, tuple[int, str] | None]:
    """Local times as a steady clock has them, if they jump by an hour just when some zone's clocks change;
    and a row with a warning about that.
    """
    local, steps = reading.seconds, np.diff(reading.seconds)
    if reading.days is None or np.ptp(steps) < HOUR / 2:
        return local, None
    usual = np.quantile(steps, 0.5, method="lower")
    near = min(usual, HOUR) / 4
    if not np.any(np.abs(np.abs(steps - usual) - HOUR) < near):
        return local, None
    import pandas as pd

    clock = pd.DatetimeIndex((DAY * reading.days + np.floor(local)).astype(np.int64).astype("M8[s]"))
    is_first_pass = np.r_[True, local[1:] > np.maximum.accumulate(local)[:-1]]
    for zone in ZONES:
        with suppress(KeyError):  # the system has no table of zones
            utc = clock.tz_localize(zone, ambiguous=is_first_pass, nonexistent="NaT").tz_convert(None)
            shifts = np.asarray((clock - utc).total_seconds())
            changes = np.flatnonzero(np.diff(shifts))
            was_even, is_even = (np.abs(s - usual) < near for s in (steps, steps - np.diff(shifts)))
            if utc.hasnans or was_even[changes].any() or not is_even[changes].any():
                continue
            row = int(changes[0]) + 1
            if usual == HOUR and is_first_pass.all() and not is_even.all():  # one lost row among others
                return local, (row, "the missing hour is taken as a gap, though it may be daylight saving")
            return local - (shifts - shifts[0]), (
                row,
                "the clock jumps an hour, which is taken as daylight saving",
            )
    return local, None


def _year(year: int) -> int:
    return year if year >= 100 else FIRST_YEAR + (year - FIRST_YEAR) % 100
