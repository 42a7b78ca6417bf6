"""Saved reviews, and a patient's change between visits."""

from fogcore.casebook.book import Casebook
from fogcore.record.visits import Measure, Visit, visits_table

__all__ = ["Casebook", "Measure", "Visit", "visits_table"]
