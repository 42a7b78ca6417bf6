"""The tiers of an annotation file, and the choice of the one that marks freezing."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fogcore.core.brief import Brief
from fogcore.core.sources import Source
from fogcore.core.wording import listed
from fogcore.errors import FogError, NeedsInput
from fogcore.imu.label_track import LabelTrack
from fogcore.signal.episodes import Episode, merged
from fogcore.tables import normalise


class Mark(NamedTuple):
    """One annotation, on the video's clock."""

    start_s: float
    end_s: float
    value: str


Tiers = dict[str, list[Mark]]

_FREEZING = r"(fog|freezes?|freezing(_of_gait)?)"
# In order of preference. A tier of triggers or notes may mention freezing without marking episodes.
_EPISODE_TIERS = (
    rf"{_FREEZING}(_?(episode|event|label)s?)?|episodes",
    rf"{_FREEZING}_?((sub|pheno)?type|manifestation)",
    rf"(.*_)?{_FREEZING}(_(?!trigger|note|comment|task|course|provo).*)?",
)
_NOT_FREEZING = re.compile(
    rf"(no|non|not|pre|post)_?{_FREEZING}|0|no|none|false|normal|rejected|walk(ing)?|stand(ing)?|stop|rest"
)
_LATEST_S = 1e8


@dataclass(frozen=True)
class Annotations(Brief):
    """An annotation file's marks. ``track()`` gives those of freezing, for a review.

    Attributes:
        tiers: Each tier's marks by its name: a start and an end in seconds on the video's clock, and a value.
        source: The file's name and digest.
        notes: What was dropped or assumed.
    """

    tiers: dict[str, tuple[Mark, ...]]
    source: Source
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, tiers: Tiers, source: Source, notes: Sequence[str]) -> "Annotations":
        """Tidy the ``tiers`` that a reader found in ``source``, adding to its ``notes``.

        Tiers that differ in case are one, and marks need a duration.
        """
        names: dict[str, str] = {}
        tidy: Tiers = {}
        n_dropped = 0
        for name, marks in tiers.items():
            sound = [mark for mark in marks if 0 <= mark.start_s < mark.end_s < _LATEST_S]
            n_dropped += len(marks) - len(sound)
            tidy.setdefault(names.setdefault(normalise(name), name.strip()), []).extend(
                mark._replace(value=" ".join(mark.value.split())) for mark in sound
            )
        if not tidy or (n_dropped and not any(tidy.values())):
            raise FogError(
                "The file holds no annotations with a start and a later end.",
                "Export them from ELAN with begin and end times.",
                source.name,
            )
        dropped = [f"Annotations without a start and a later end, left out: {n_dropped}."] * bool(n_dropped)
        return cls({name: tuple(sorted(marks)) for name, marks in tidy.items()}, source, (*notes, *dropped))

    @property
    def freezing_tier(self) -> str | None:
        """The one tier whose name says that it marks episodes of freezing, if there is just one."""
        for pattern in _EPISODE_TIERS:
            if found := [name for name in self.tiers if re.fullmatch(pattern, normalise(name))]:
                return found[0] if len(found) == 1 else None
        return None

    def _tier(self, name: str | None, setting: str) -> str:
        found = next(
            (tier for tier in self.tiers if name is not None and normalise(tier) == normalise(name)), None
        )
        if found is None:
            cause = (
                f"There is no tier named '{name}'." if name else "It is not clear which tier marks freezing."
            )
            remedy = f"Choose one of: {', '.join(list(self.tiers)[:20])}."
            raise NeedsInput(cause, remedy, setting, tuple(self.tiers), self.source.name)
        return found

    def values(self, tier: str) -> tuple[str, ...]:
        """The different values in the ``tier`` of this name."""
        return tuple(sorted({mark.value for mark in self.tiers[tier]}))

    def freezing_values(self, tier: str) -> tuple[str, ...]:
        """The values of ``tier`` that count as freezing unless the user says otherwise.

        All but those like "no FOG". In a tier of mixed events, only those that speak of freezing.
        """
        values = [value for value in self.values(tier) if not _NOT_FREEZING.fullmatch(normalise(value))]
        speaking = [value for value in values if re.search("fog|freez", value.lower())]
        return tuple(values if re.search("fog|freez", tier.lower()) else speaking or values)

    def track(
        self,
        tier: str | None = None,
        *,
        values: Collection[str] | None = None,
        rated_tier: str | None = None,
        offset_s: float = 0.0,
    ) -> LabelTrack:
        """A tier as a label track.

        Args:
            tier: Its name; by default ``freezing_tier``.
            values: The values that count as freezing; by default ``freezing_values(tier)``.
            rated_tier: The tier that marks what the rater watched, such as the walking tasks; by default
                they watched everything.
            offset_s: The sensor's time at the video's first frame.
        """
        tier = self._tier(self.freezing_tier if tier is None else tier, "tier")
        if not abs(offset_s) < _LATEST_S:
            raise FogError("The offset is not a usable number.", "Give it in seconds.", self.source.name)
        counted = set(self.freezing_values(tier) if values is None else values)
        notes = [*self.notes, f"Freezing was taken from the tier '{tier}'."]
        if others := [value for value in self.values(tier) if value not in counted]:
            notes.append(f"Values not counted as freezing: {', '.join(others[:10])}.")
        marks = merged(
            Episode(mark.start_s, mark.end_s) for mark in self.tiers[tier] if mark.value in counted
        )
        rated = None
        if rated_tier is None:
            notes.append("The rater is taken to have watched all of the analysed time.")
        else:
            watched = self.tiers[self._tier(rated_tier, "rated_tier")]
            rated = merged(Episode(mark.start_s, mark.end_s) for mark in watched)
        return LabelTrack(
            f"{self.source.name}, tier {tier}", marks, rated, offset_s, self.source, tuple(notes)
        )

    def _brief(self) -> list[str]:
        return [
            f"{self.source.name}, marks by tier: "
            + listed([f"{name} ({len(marks)})" for name, marks in self.tiers.items()]),
            f"Freezing is in the tier '{self.freezing_tier}'." if self.freezing_tier else "",
        ]
