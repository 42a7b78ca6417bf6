"""A folder of sensor, EEG and gait files analysed into one table."""

from fogcore.batch.analyse import Settings
from fogcore.batch.study import Study, run_study

__all__ = ["Settings", "Study", "run_study"]
