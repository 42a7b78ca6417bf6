"""Gait-lab tables, C3D walks and typed measures, each read into a ``GaitTable``."""

from fogcore.severity.read.form import from_measures, template_csv
from fogcore.severity.read.reader import read_gait, survey

__all__ = ["from_measures", "read_gait", "survey", "template_csv"]
