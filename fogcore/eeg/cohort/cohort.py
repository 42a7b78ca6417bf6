"""The people of a cohort and what was measured on them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.storage import storable
from fogcore.core.wording import counted, listed

CONTROL, NEGATIVE, POSITIVE = 0, 1, 2
UNLABELLED = -1
DESCRIPTORS = {"age": "Age", "education": "Education", "duration": "Disease duration"}
"""Mitin's descriptors, all in years."""
PLAUSIBLE_Y = {"age": (15.0, 110.0), "education": (0.0, 35.0), "duration": (0.0, 60.0)}


@storable("eeg.target")
@dataclass(frozen=True)
class Target:
    """What the label means.

    ``rule`` says who is positive ("2.13 or 3.11 above 0"). ``freezing`` is false when nothing in the label's
    name or values says that it is about freezing; results then quote the rule instead of saying "freezer".
    ``diagnosis`` is true when the label only tells patients from healthy controls.
    """

    rule: str
    negative: str = "FOG−"
    positive: str = "FOG+"
    freezing: bool = True
    diagnosis: bool = False

    @property
    def caveat(self) -> str:
        """The words that go wherever a figure of this label shows; none if it is about freezing."""
        if self.diagnosis:
            return "PD against control, not freezing"
        return "" if self.freezing else f"{self.rule}, which may not be freezing"

    @property
    def outcome(self) -> str:
        """Completes "the probability of ..."."""
        return "being a freezer" if self.freezing else f"“{self.rule}”"


@storable("eeg.cohort")
@dataclass(frozen=True, eq=False)
class Cohort(Brief):
    """One row per person.

    Attributes:
        name: What cards and messages call it.
        ids: Each person's id.
        groups: 0 for a healthy control, 1 for a patient without the label, 2 for one with it.
        target: What the label means.
        descriptors: Years by key of ``DESCRIPTORS``, NaN where unknown; only those that the cohort has.
        channels: The 10-05 names that everybody has.
        bands: The names of the bands, such as "beta".
        power: ``(people, channels, bands)``, in ``unit``, against the average of ``channels``.
        covariance: ``(people, bands, channels, channels)`` when the recordings were read; it gives power
            against any other average.
        beta_epochs: Roy's beta power under "Cz" and "cluster", ``(people, 30)``; short ones end in NaN.
        skipped: Why each person who is not here was left out.
        notes: What was converted, dropped or assumed.
        simulated: Whether the people are simulated, which stamps every model of them.
        ica: Whether ocular components were removed from the recordings.
        centres: Where each person was recorded, if known. Whole centres are then held out.
        persons: Whose each row is, where one person has several.
    """

    name: str
    ids: tuple[str, ...]
    groups: np.ndarray
    target: Target
    descriptors: dict[str, np.ndarray] = field(default_factory=dict)
    channels: tuple[str, ...] = ()
    bands: tuple[str, ...] = ()
    power: np.ndarray | None = None
    unit: str = "µV²"
    covariance: np.ndarray | None = None
    beta_epochs: dict[str, np.ndarray] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    simulated: bool = False
    ica: bool = True
    centres: tuple[str, ...] = ()
    persons: tuple[str, ...] = ()

    def take(self, rows: Sequence[int] | np.ndarray) -> Self:
        """The same cohort with only the people at the positions ``rows``."""
        rows = np.asarray(rows, dtype=int)
        return replace(
            self,
            ids=tuple(self.ids[row] for row in rows),
            groups=self.groups[rows],
            descriptors={name: values[rows] for name, values in self.descriptors.items()},
            power=None if self.power is None else self.power[rows],
            covariance=None if self.covariance is None else self.covariance[rows],
            beta_epochs={name: values[rows] for name, values in self.beta_epochs.items()},
            centres=self.centres and tuple(self.centres[row] for row in rows),
            persons=self.persons and tuple(self.persons[row] for row in rows),
        )

    def without(self, reasons: dict[str, str]) -> Self:
        """The same cohort less the people that ``reasons`` names, who join ``skipped``."""
        rows = [row for row, person in enumerate(self.ids) if person not in reasons]
        return replace(self.take(rows), skipped=self.skipped | reasons)

    @property
    def counts(self) -> dict[str, int]:
        """The size of each group that has anyone in it."""
        names = ("Healthy controls", self.target.negative, self.target.positive)
        sizes = np.bincount(self.groups, minlength=len(names))
        return {name: int(size) for name, size in zip(names, sizes, strict=True) if size}

    def _brief(self) -> list[str]:
        groups = ", ".join(f"{size} {name}" for name, size in self.counts.items())
        eeg = f"Power in {', '.join(self.bands)} ({self.unit}) at {counted(len(self.channels), 'channel')}"
        return [
            "Simulated. " * self.simulated + f"{len(self.ids)} people of {self.name}: {groups}",
            "No EEG" if self.power is None else eeg,
            f"Descriptors: {', '.join(self.descriptors) or 'none'}",
            f"Centres: {listed(sorted(set(self.centres)))}" if self.centres else "",
            f"{len(self.skipped)} left out, with the reasons in skipped" if self.skipped else "",
        ]


@dataclass(frozen=True)
class CohortOptions:
    """How to read a cohort. Whatever is None is worked out from the tables, with a note.

    Attributes:
        label: The label's column, or several joined by commas, of which any may pass the cut-off.
        cutoff: A numeric label above this is positive.
        positive: The positive values of a text label, joined by commas.
        labels_table: A second table that holds the label.
        join: The id columns that tie the two tables, as ``"in_participants=in_second_table"``.
        group_column: The column that marks healthy controls; "" for none.
        columns: The column of each descriptor; "" leaves it out.
        units: "years" or "months" for each descriptor.
        bids_task: The ``task-`` entity of the recordings to use.
        ica: Whether to remove ocular components from the recordings.
        centre_column: The column that names each person's centre, so that whole centres are held out. It is
            never worked out.
        person_column: The column that tells whose each row is, where a person has several ids.
        sheet: Which sheet of a workbook holds the people or their band powers.
        labels_sheet: Which sheet of ``labels_table``; without one, another sheet of the people's workbook.
    """

    label: str
    cutoff: float | None = None
    positive: str | None = None
    labels_table: str | None = None
    join: str | None = None
    group_column: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    bids_task: str | None = None
    ica: bool = True
    centre_column: str | None = None
    person_column: str | None = None
    sheet: str | None = None
    labels_sheet: str | None = None
