"""Where the public data sets and the released formats are. docs/data.md says how to get the data."""

import os
from pathlib import Path

from fogcore.datasets.data_set import DATA_VARIABLE

DATA = Path(os.environ.get(DATA_VARIABLE) or Path(__file__).parents[3] / "shared" / "data").resolve()
FORMATS = Path(__file__).parents[1] / "formats"
