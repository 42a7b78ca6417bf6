"""Device exports and public data sets whose layout is known, and what each implies."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fogcore.errors import FogError
from fogcore.tables import normalise
from fogcore.tables.cells import to_numbers


@dataclass(frozen=True)
class SensorLayout:
    """A kind of file. ``rate_hz`` and ``site`` apply where neither the user nor the file gives them."""

    key: str
    name: str
    rate_hz: float | None = None
    site: str | None = None


PLAIN = SensorLayout("plain", "Plain table")
DAPHNET = SensorLayout("daphnet", "Daphnet data set", 64.0)
TDCSFOG = SensorLayout("tdcsfog", "tdcsfog data set", 128.0, "back")
DEFOG = SensorLayout("defog", "defog data set", 100.0, "back")
TURNING = SensorLayout("turning", "Turning-in-place data set", 128.0, "shank")
MULTIMODAL = SensorLayout("multimodal", "Multimodal freezing data set", 500.0)
# tdcsfog and defog share their signal columns, and are told apart by their unit.
TDCSFOG_OR_DEFOG = SensorLayout("tdcsfog_or_defog", "tdcsfog or defog data set", site="back")
AXIVITY = SensorLayout("axivity", "Axivity export")
GENEACTIV = SensorLayout("geneactiv", "GENEActiv export")
ACTIGRAPH = SensorLayout("actigraph", "ActiGraph export")
XSENS = SensorLayout("xsens", "Xsens export")
SHIMMER = SensorLayout("shimmer", "Shimmer export")
PHYPHOX = SensorLayout("phyphox", "phyphox export")
SENSOR_LOGGER = SensorLayout("sensor_logger", "Sensor Logger export")
DELSYS = SensorLayout("delsys", "Delsys export")
APDM = SensorLayout("apdm", "APDM HDF5")

# The layouts that settle something a file may leave open, and so are worth choosing by hand.
CHOICES = {layout.key: layout for layout in (PLAIN, DAPHNET, TDCSFOG, DEFOG, TURNING, MULTIMODAL, GENEACTIV)}

_BY_COLUMNS = (
    (DAPHNET, {"ankle_hori_fw", "ankle_vertical"}),
    (TDCSFOG_OR_DEFOG, {"time", "accv", "accml", "accap"}),
    (TURNING, {"acc_ml_g", "acc_ap_g", "acc_si_g"}),
    (MULTIMODAL, {"lshankaccx", "waistaccx"}),
    (XSENS, {"packetcounter"}),
    (SENSOR_LOGGER, {"time", "seconds_elapsed", "x"}),
    (PHYPHOX, {"time_s", "acceleration_x_m_s_2"}),
    (PHYPHOX, {"time_s", "linear_acceleration_x_m_s_2"}),
    (AXIVITY, {"time", "accel_x_g"}),
)
_OTHER_QUANTITIES = re.compile(r"gravity|gyroscope|magnetometer", re.IGNORECASE)
_NUMBER = r"(\d{1,5}(?:[.,]\d+)?(?:e\+?0{0,2}\d)?)"
_RATE = (
    r"(?:(?:sampl\w*|update|output|data|measurement|acquisition|abtast|mess)[ _]?(?:rate|freq\w*)"
    r"|chantillonnage|muestreo|campionamento|amostragem|^\W*(?:rate|frequency|fs)\b)"
)
_STATED_RATES = (rf"actigraph.* at {_NUMBER} ?hz", rf"{_RATE}\W*(?:hz\W*)?{_NUMBER}(?! ?khz|[\d.])")
_OF_ANOTHER_SIGNAL = re.compile(r"e[mcke]g|ppg|gyr|magn|baro|pressure|temperat|video|camera|audio|gps")


def rate_in(preamble: Sequence[str]) -> float | None:
    """The sampling rate that the lines above the table state: acceleration's, where there are several."""
    lines = [line[:500].lower() for line in preamble]
    own = [line for line in lines if "acc" in line]
    for line in own + [line for line in lines if not _OF_ANOTHER_SIGNAL.search(line)]:
        for pattern in _STATED_RATES:
            if found := re.search(pattern, line):
                return float(found[1].replace(",", ".")) or None
    return None


def _is_daphnet(rows: Sequence[Sequence[str]]) -> bool:
    """Time, three accelerometers and perhaps a label. Known by its clock, or by gravity on all three."""
    if len(rows[0]) not in (10, 11):
        return False
    cells = pa.array([cell for row in rows for cell in row[:10]])
    values = to_numbers(cells, "either")[0].reshape(-1, 10).clip(-1e20, 1e20)
    first, *others = np.median(np.linalg.norm(np.nan_to_num(values[:, 1:]).reshape(-1, 3, 3), axis=2), axis=0)
    at_64_hz = {15.0, 16.0} <= set(np.diff(values[:20, 0]))
    counts_rows = bool((np.diff(values[:, 0]) == 1).all())
    return at_64_hz or (not counts_rows and all(0.7 * first < size < 1.4 * first for size in others))


def recognise(
    names: Sequence[str] | None, preamble: Sequence[str], rows: Sequence[Sequence[str]]
) -> SensorLayout:
    """The layout of a table, from its column ``names`` if it has any, its preamble and its first rows."""
    above = "\n".join(preamble).lower()
    if "geneactiv" in above:
        return GENEACTIV
    if "actigraph" in above:
        if rate_in(preamble) is None:
            raise FogError(
                "This ActiGraph export holds activity counts, not acceleration.",
                "Export the raw data as CSV from ActiLife.",
            )
        return ACTIGRAPH
    if "trigno" in above:
        return DELSYS
    if names is None:
        if len(rows[0]) in (60, 61) and ":" in rows[0][1]:
            return MULTIMODAL
        if len(rows[0]) in (4, 7) and re.match(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.", rows[0][0]):
            return AXIVITY
        return DAPHNET if _is_daphnet(rows) else PLAIN
    keys = {normalise(name) for name in names}
    if any(key.startswith("shimmer") for key in keys):
        return SHIMMER
    if all(any(place in key for key in keys) for place in ("ankle", "thigh", "trunk")) and _is_daphnet(rows):
        return DAPHNET
    keys |= {key.replace("_", "") for key in keys}
    return next((layout for layout, needed in _BY_COLUMNS if needed <= keys), PLAIN)


def check_quantity(layout: SensorLayout, file_name: str) -> None:
    """Refuse Sensor Logger's other files, whose columns are named like those of its acceleration."""
    found = _OTHER_QUANTITIES.match(file_name)
    if layout is SENSOR_LOGGER and found:
        raise FogError(
            f"By its name, this is Sensor Logger's {found[0].lower()} file, not its acceleration.",
            "Give TotalAcceleration.csv from the same export, or the whole zip.",
        )


def by_unit(units: str, columns: Sequence[str]) -> SensorLayout:
    """Whether a file with their common columns is tdcsfog or defog; neither if its other columns disagree."""
    keys = {normalise(name).replace("_", "") for name in columns}
    if {"valid", "task"} & keys:
        return DEFOG
    if units == "m/s2":
        return TDCSFOG
    return DEFOG if units == "g" and "starthesitation" not in keys else TDCSFOG_OR_DEFOG
