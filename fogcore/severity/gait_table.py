"""What every gait input becomes: visits, each with its measures in standard units."""

from dataclasses import dataclass

from fogcore.core.brief import Brief
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.core.wording import counted, listed
from fogcore.severity.features import LEG_PER_HEIGHT

OFF, ON, UNSTATED = "off", "on", "unstated"
STATE_PHRASES = {OFF: "OFF medication", ON: "ON medication", UNSTATED: "medication state not given"}


@storable("severity.visit")
@dataclass(frozen=True)
class GaitVisit:
    """One patient's walking in one medication state on one occasion.

    Attributes:
        patient: Their id. Visits with the same one are held out together.
        medication: "off", "on" or "unstated".
        measures: Those that were given or follow from those given, by a key that ends in the unit, such as
            ``speed_m_s``. One that was not measured is absent, never NaN.
        height_m, leg_length_m: The body's size, if known. Either makes the measures dimensionless.
        nfogq: The questionnaire's total, 0 to 28, if known: a label for training, never an input.
        disease_duration_y: Years of disease, if known. It is shown, and never an input.
        n_averaged: How many occasions it stands for.
    """

    patient: str
    medication: str
    measures: dict[str, float]
    height_m: float | None = None
    leg_length_m: float | None = None
    nfogq: float | None = None
    disease_duration_y: float | None = None
    n_averaged: int = 1

    @property
    def leg_m(self) -> float | None:
        """The length that makes measures dimensionless: the leg's, or else its usual share of height."""
        return self.leg_length_m or (self.height_m and LEG_PER_HEIGHT * self.height_m)


@storable("severity.column")
@dataclass(frozen=True)
class Column:
    """How one column was understood.

    ``role`` is a key of ``read.vocabulary.ROLES``, or empty for a column that is not used. ``problem`` says
    why a recognised column could not be used; ``assumed`` marks a unit that the file does not state.
    """

    header: str
    role: str = ""
    side: str = ""
    statistic: str = "mean"
    unit: str = ""
    assumed: bool = False
    problem: str = ""


@dataclass(frozen=True)
class GaitTable(Brief):
    """The visits of one or more patients, and how they were read.

    ``estimate`` and ``train`` refuse one that holds NaN, or a value that is impossible in its unit.

    Attributes:
        visits: One per patient, medication state and occasion.
        layouts: The names of the layouts that were recognised, such as "GAITRite".
        columns: How each column was understood.
        sources: The name and digest of each file or DataFrame.
        notes: What was converted, dropped or assumed.
        warnings: Reasons to doubt the measures.
        simulated: Whether the patients are simulated, which stamps every result from them.
    """

    visits: tuple[GaitVisit, ...]
    layouts: tuple[str, ...] = ()
    columns: tuple[Column, ...] = ()
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    simulated: bool = False

    @property
    def file(self) -> str | None:
        """The input's name for an error message."""
        names = [source.name for source in self.sources]
        return ", ".join(names[:3]) + (", ..." if len(names) > 3 else "") or None

    def by_patient(self) -> dict[str, tuple[GaitVisit, ...]]:
        """Each patient's visits, patients in order of appearance."""
        grouped: dict[str, list[GaitVisit]] = {}
        for visit in self.visits:
            grouped.setdefault(visit.patient, []).append(visit)
        return {patient: tuple(visits) for patient, visits in grouped.items()}

    def _brief(self) -> list[str]:
        measures = dict.fromkeys(key for visit in self.visits for key in visit.measures)
        scored = {visit.patient for visit in self.visits if visit.nfogq is not None}
        return [
            "Simulated. "
            * self.simulated
            + f"{counted(len(self.visits), 'visit')} of {counted(len(self.by_patient()), 'patient')}, "
            f"{len(scored)} with an NFOG-Q",
            f"Measures: {listed(measures, 4)}",
            f"From {self.file}" if self.file else "",
            f"Warnings ({len(self.warnings)}): {' '.join(self.warnings)}" if self.warnings else "",
        ]
