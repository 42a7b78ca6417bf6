"""What a column's name says: which quantity, of which side, as which statistic, in which unit.

A name is recognised only when nothing is left over, so "Stance COP Dist." is not a stance time and no
clinical score can pass for a gait measure.
"""

import re
from dataclasses import dataclass

from fogcore.severity.features import HEIGHT_M, LEG_LENGTH_M
from fogcore.tables import normalise

LENGTH = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
TIME = {"s": 1.0, "ms": 0.001}
SPEED = {
    "m/s": 1.0,
    "cm/s": 0.01,
    "mm/s": 0.001,
    "km/h": 1 / 3.6,
    "m/min": 1 / 60,
    "ft/s": 0.3048,
    "mph": 0.44704,
}
CADENCE = {"steps/min": 1.0, "steps/s": 60.0, "strides/min": 2.0, "strides/s": 120.0}
SHARE = {"%": 1.0, "fraction": 100.0}
AGE = {"years": 1.0, "months": 1 / 12}
PHASES = ("stance", "swing", "single_support", "double_support")
UNITS = (*LENGTH, *TIME, *SPEED, *CADENCE, *SHARE, *AGE)


@dataclass(frozen=True)
class Role:
    """Something that a column can hold.

    ``names`` are its headers without spaces, the most trusted first. ``units`` convert to the first of
    them, in which ``possible`` bounds every value and ``usual`` the median of a column with no unit.
    """

    label: str
    names: str
    units: dict[str, float] | None = None
    possible: tuple[float, float] = (0, 0)
    usual: tuple[float, float] = (0, 0)


def _phase(key: str, label: str, stems: str, share: tuple[float, float], low_s: float) -> dict[str, Role]:
    def names(*endings: str) -> str:
        return " ".join(stem + ending for ending in endings for stem in stems.split())

    seconds = names("time", "duration", "phasetime", "phaseduration")
    return {
        f"{key}_time": Role(f"{label} time", seconds, TIME, (low_s, 4.5), (2 * low_s, 3)),
        f"{key}_share": Role(f"{label} phase", names("phase", ""), SHARE, share, share),
    }


GAIT = {
    "speed": Role(
        "Walking speed",
        "speed velocity walkingspeed gaitspeed walkspeed gaitvelocity walkingvelocity stridevelocity "
        "stridespeed stridevel",
        SPEED,
        (0.02, 3),
        (0.08, 2.2),
    ),
    "stride_length": Role("Stride length", "stridelength stridelen", LENGTH, (0.04, 2.6), (0.1, 2.2)),
    "step_length": Role("Step length", "steplength steplen", LENGTH, (0.02, 1.3), (0.05, 1.1)),
    "step_width": Role(
        "Step width",
        "stepwidth stridewidth hhbasesupport baseofsupport basesupport suppbase",
        LENGTH,
        (0.001, 0.5),
        (0.01, 0.35),
    ),
    "cadence": Role("Cadence", "cadence steprate stepfrequency", CADENCE, (24, 300), (40, 220)),
    "stride_time": Role(
        "Stride time",
        "cycletime gaitcycletime stridetime gaitcycleduration cycleduration strideduration stride",
        TIME,
        (0.4, 5),
        (0.5, 4),
    ),
    "step_time": Role("Step time", "steptime stepduration", TIME, (0.1, 3), (0.2, 2)),
    **_phase("stance", "Stance", "stance", (45, 97), 0.15),
    **_phase("swing", "Swing", "swing", (3, 55), 0.05),
    **_phase("single_support", "Single support", "singlesupport singlelimbsupport singlesupp", (3, 55), 0.05),
    **_phase(
        "double_support",
        "Double support",
        "doublesupport doublelimbsupport doublelimbssupport doublesupp totaldoublesupport totaldsupport",
        (1, 94),
        0.01,
    ),
    "rto_phase": Role("RTO phase", "rtophase", SHARE, (0.5, 50), (2, 45)),
    "rhs_phase": Role("RHS phase", "rhsphase", SHARE, (15, 85), (25, 75)),
    "lto_phase": Role("LTO phase", "ltophase", SHARE, (45, 97), (45, 97)),
}
PERSON = {
    "height": Role("Height", "height bodyheight stature", LENGTH, HEIGHT_M, (1.2, 2.2)),
    "leg_length": Role("Leg length", "leglength", LENGTH, LEG_LENGTH_M, (0.55, 1.2)),
    "disease_duration": Role("Disease duration", "diseaseduration pdduration", AGE, (0, 70), (0, 30)),
    "nfogq": Role(
        "NFOG-Q",
        "nfogq nfogqscore nfogqtotal nfogqtotalscore newfogq nfog nfogscore fogqscore fogq",
        {"": 1.0},
        (0, 28),
        (0, 28),
    ),
}
LABELS = {
    "patient": Role(
        "Patient id",
        "patientid participantid subjectid subjectpublicid ptrecordnumber participant subject id patient "
        "patientcode subjectcode code pid studyid recordid patientnumber subjectnumber patientno subj "
        "participantcode participantnumber participantno subjectno subjid patid ptid mrn caseid idpatient "
        "patientenid patientennummer patientnr proband probandid probandin teilnehmer sujet paciente sujeto "
        "participante paziente soggetto proefpersoon deelnemer",
    ),
    "medication": Role("Medication", "medication medicationstate medstate med meds drugstate onoff state"),
    "visit": Role("Visit", "visit visitid session timepoint visitdate date testdate datetimeoftest"),
    "task": Role("Task", "task condition walktype"),
    "side": Role("Side of the row", "side foot leg sideoftherow"),
    "name": Role(
        "Name (dropped)",
        "lastname firstname surname name patientname fullname namedropped subjectname "
        "participantname nachname vorname nom prenom",
    ),
}
ROLES = GAIT | PERSON | LABELS

_NAMED = {name: (key, rank) for key, role in ROLES.items() for rank, name in enumerate(role.names.split())}


def _patterns(**patterns: str) -> list[tuple[str, re.Pattern[str]]]:
    return [(name, re.compile(rf"(?<![^_])(?:{pattern})(?![^_])")) for name, pattern in patterns.items()]


_PER = "_(?:per_)?"
_SECOND = "(?:s|sec|secs|seconds?)"
_MINUTE = "min(?:ute)?"
_UNIT_PATTERNS = _patterns(
    **{
        "m/s": f"(?:m|met(?:er|re)s?){_PER}{_SECOND}(?:_1)?|mps|ms_1",
        "cm/s": f"cm{_PER}{_SECOND}",
        "mm/s": f"mm{_PER}{_SECOND}",
        "ft/s": f"ft{_PER}{_SECOND}",
        "km/h": f"km{_PER}hr?|kmh|kph",
        "mph": "mph",
        "strides/s": f"strides{_PER}{_SECOND}",
        "m/min": f"m{_PER}{_MINUTE}",
        "strides/min": f"strides{_PER}{_MINUTE}",
        "steps/min": f"(?:steps?|1){_PER}{_MINUTE}|spm|per_{_MINUTE}",
        "steps/s": f"(?:steps|1){_PER}{_SECOND}|hz",
        "%": "(?:pct|percent(?:age)?|perc)(?:_of)?(?:_the)?(?:_gait)?(?:_cycle|_gct|_gc)?",
        "fraction": "fraction|frac",
        "m": "m|met(?:er|re)s?",
        "cm": "cm|centimet(?:er|re)s?",
        "mm": "mm|millimet(?:er|re)s?",
        "in": "in$|inch(?:es)?",
        "ft": "ft|feet",
        "s": _SECOND,
        "ms": "ms|msec",
        "years": "y|yrs?|years?",
        "months": "mo|months?",
    }
)
_STATISTIC_PATTERNS = _patterns(
    asymmetry="asymmetry(?:_index)?|asym|asi|differential",
    cv="cv|cov|variability|coefficient_of_variation",
    sd="std?_dev|stdev|stddev|std|sd|s_d|standard_deviation",
    mean="mean|ave|avg|average",
)
_SIDE_PATTERNS = _patterns(left="left|lt|l", right="right|rt|r")
_NOISE = _patterns(system="^gait_lower_limb", filler="in(?=_)|points|0_28")


@dataclass(frozen=True)
class ColumnMeaning:
    """What a header says. ``units`` are all that it names; a lower ``rank`` is a more trusted name."""

    role: str
    side: str
    statistic: str
    units: tuple[str, ...]
    rank: int
    name: str


def _take(text: str, patterns: list[tuple[str, re.Pattern[str]]]) -> tuple[str, list[str]]:
    found = []
    for name, pattern in patterns:
        text, count = pattern.subn("", text)
        text = re.sub("_+", "_", text).strip("_")
        if count:
            found.append(name)
    return text, found


def read_unit(text: str) -> str | None:
    """The unit that ``text`` names, if it holds nothing else."""
    spelt = normalise(re.sub(r"^/", "per ", text).replace("%", " pct ").replace('"', "in").replace("−", "-"))
    rest, units = _take(spelt, _UNIT_PATTERNS)
    return units[0] if len(units) == 1 and not rest else None


def read_header(header: str) -> ColumnMeaning | None:
    """What ``header`` names, or None if it is not wholly understood."""
    marked = header[:200].replace("%", " pct ").replace("#", " number ")
    for spelling in (marked, re.sub(r"(?<=[a-z])(?=[A-Z])", " ", marked)):
        text, _ = _take(normalise(spelling), _NOISE)
        text, statistics = _take(text, _STATISTIC_PATTERNS)
        text, units = _take(text, _UNIT_PATTERNS)
        text, sides = _take(text, _SIDE_PATTERNS)
        name = text.replace("_", "")
        role, rank = _NAMED.get(name, ("", 0))
        if not name and len(units) == 1 and units[0] in CADENCE:
            role, rank = "cadence", 10 + list(CADENCE).index(units[0])
        if name == "stride" and set(units) & set(LENGTH):
            role = "stride_length"
        statistic = statistics[0] if statistics else "mean"
        qualified = bool(statistics or units or sides)
        if role and len(sides) < 2 and not (role in LABELS and qualified):
            if (name == "stride" and not units and statistic == "mean") or (
                role in PERSON and statistic != "mean"
            ):
                return None
            return ColumnMeaning(role, sides[0] if sides else "", statistic, tuple(units), rank, name)
    return None
