"""A solved schedule: its tables, its audit, and its files."""

from hydro.schedule.build import build_schedule
from hydro.schedule.files import read
from hydro.schedule.schedule import Schedule

__all__ = ["Schedule", "build_schedule", "read"]
