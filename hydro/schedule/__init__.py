"""A solved schedule: its tables, its audit, and its files."""

from hydro.schedule.build import build_schedule
from hydro.schedule.schedule import Schedule
from hydro.schedule.storage.files import read

__all__ = ["Schedule", "build_schedule", "read"]
