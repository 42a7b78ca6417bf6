"""What every gait input becomes: visits, each with its measures in standard units."""

from dataclasses import dataclass

from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.severity.features import LEG_PER_HEIGHT

OFF, ON, UNSTATED = "off", "on", "unstated"
STATE_PHRASES = {OFF: "OFF medication", ON: "ON medication", UNSTATED: "medication state not given"}


@storable("severity.visit")
@dataclass(frozen=True)
class GaitVisit:
    """One patient's walking in one medication state on one occasion.

    ``measures`` holds the keys of ``MEASURES`` that were given or follow from those given. ``nfogq`` is
    the questionnaire's total where the input states it: a label for training, never an input.
    ``n_averaged`` is above 1 where it stands for several occasions.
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
class GaitTable:
    """The visits of one or more patients, and how they were read."""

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
