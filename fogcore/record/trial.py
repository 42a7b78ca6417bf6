"""One trial of a visit: what the patient was asked to do, on what medication, and how much they froze."""

from __future__ import annotations

import itertools
import math
from collections.abc import Container
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from fogcore.core.brief import Brief
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.imu.rating.marks import Freeze
from fogcore.imu.rating.review import TrialReview
from fogcore.record.figures import SEEN, UNKNOWN_TASK, Basis, TrialFigures
from fogcore.record.names import MEDICATION_STATES
from fogcore.signal.episodes import Episode, intersection, total_s

if TYPE_CHECKING:
    from fogcore.imu.label_track import LabelTrack

MOST_MINUTES = 7 * 24 * 60


@storable("trial")
@dataclass(frozen=True, eq=False)
class Trial(Brief):
    """A trial is frozen; a change puts a new one in its place in ``Patient.trials``.

    Attributes:
        name: Unique within the visit, and by default its file's.
        review: Its sensors, videos and ratings, and the figures that follow from them.
        task: A usual task or one of the clinic's own; empty if it is not known.
        dual_task: Whether a second task was done at the same time.
        medication: "ON", "OFF" or "unknown".
        minutes_since_dose: None if it is not known.
        use_labels: Whether a sensor file's own labels give its figures, in place of the model's
            calls, until its review is finished.
        files: The names of its files with their folders, by which later files are paired with it.
        annotations: The annotation files that its ratings came from.
    """

    name: str
    review: TrialReview = field(default_factory=TrialReview)
    task: str = ""
    dual_task: bool = False
    medication: str = "unknown"
    minutes_since_dose: float | None = None
    use_labels: bool = False
    files: tuple[str, ...] = ()
    annotations: tuple[Source, ...] = ()

    def __post_init__(self) -> None:
        if self.minutes_since_dose is not None and not 0 <= self.minutes_since_dose <= MOST_MINUTES:
            raise FogError(
                f"{self.minutes_since_dose:g} minutes since the dose is not possible.",
                f"Give 0 to {MOST_MINUTES}, or leave it empty.",
            )

    @property
    def demonstration(self) -> bool:
        """Whether its recording or the model is simulated."""
        return self.review.gait is not None and self.review.gait.demonstration

    @property
    def sources(self) -> tuple[Source, ...]:
        """Its sensor and annotation files."""
        return (*(self.review.gait.sources if self.review.gait else ()), *self.annotations)

    @cached_property
    def labels(self) -> LabelTrack | None:
        """The labels that came with its files, if they cover any of its task time."""
        track = self.review.gait.track if self.review.gait else None
        return track if track and track.within(self.review.counted) else None

    @property
    def by_file(self) -> bool:
        """Whether ``labels`` give its figures. They outrank the model, but not a finished review."""
        return self.use_labels and self.review.status != "reviewed" and self.labels is not None

    @property
    def basis(self) -> Basis:
        """Whose figures stand."""
        status, rating = self.review.status, self.review.standing
        if not self.review.counted:
            return "not rated"
        if self.by_file or (status == "reviewed" and rating.from_labels and not rating.consensus_of):
            return "labels"
        return "model" if status == "unreviewed" else status

    @cached_property
    def counted(self) -> tuple[Episode, ...]:
        """The time that its figures are of. Labels speak only for what their rater watched."""
        counted = self.review.counted
        return self.labels.within(counted) if self.labels and self.by_file else counted

    @cached_property
    def freezes(self) -> tuple[Freeze, ...]:
        """The freezes that stand."""
        if self.labels and self.by_file:
            return tuple(map(Freeze, intersection(self.labels.episodes, self.counted)))
        return self.review.freezes

    @property
    def as_recorded(self) -> bool:
        """Whether it is just its recording's review, with no task time or other rating laid over that."""
        gait = self.review.gait
        return (
            gait is not None
            and not (self.by_file or self.annotations)
            and self.counted == gait.analysed
            and math.isclose(self.review.frozen_s, total_s(intersection(gait.episodes, gait.analysed)))
            and (bool(gait.edits) or self.basis == "model")
        )

    @cached_property
    def figures(self) -> TrialFigures:
        """What the visit's table and the casebook list."""
        gait, basis = self.review.gait, self.basis
        task_s, frozen_s = total_s(self.counted), total_s([freeze.episode for freeze in self.freezes])
        percent = 100 * frozen_s / task_s if task_s else None
        ends_s = self.review.frozen_range_s if task_s and basis not in SEEN else None
        low, high = (100 * ends_s[0] / task_s, 100 * ends_s[1] / task_s) if ends_s else (None, None)
        if gait and self.as_recorded:
            percent = float(gait.percent_time_frozen)
            low, high = (basis == "model" and gait.detection.percent_interval) or (low, high)
        figures = TrialFigures(
            self.name,
            self.task,
            self.dual_task,
            self.medication if self.medication in MEDICATION_STATES else "unknown",
            self.minutes_since_dose,
            basis,
            task_s,
            frozen_s,
            percent,
            *((percent, percent) if basis in SEEN else (low, high)),
            n_episodes=len(self.freezes),
            demonstration=self.demonstration,
        )
        if gait is None:
            return figures
        figures = replace(figures, sha256=gait.recording.identity)
        if basis == "labels" and not self.as_recorded:
            return figures
        doubts = dict.fromkeys((*gait.detection.warnings, *gait.recording.warnings))
        return replace(figures, model=gait.card.identity, summary=gait.card.summary, warning=" ".join(doubts))

    @property
    def model_frozen_s(self) -> float | None:
        """How much of ``counted`` the model alone called frozen; None without a sensor."""
        gait = self.review.gait
        return total_s(intersection(gait.detection.episodes, self.counted)) if gait else None

    def _brief(self) -> list[str]:
        return [f"{self.name}: {self.task or UNKNOWN_TASK}, medication {self.medication}"]


def unused_name(name: str, taken: Container[str]) -> str:
    """``name``, numbered if it is among ``taken``."""
    numbered = (f"{name} ({number})" for number in itertools.count(2))
    return next(each for each in itertools.chain([name], numbered) if each not in taken)
