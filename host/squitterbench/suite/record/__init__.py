"""A folder that keeps every run, so that a job can be resumed, or judged again with no unit."""

from squitterbench.suite.record.document import Record, open_record
from squitterbench.suite.record.store import Store

__all__ = ["Record", "Store", "open_record"]
