"""The tiers of an annotation file, and the choice of the one that marks freezing."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from fogcore.core.brief import Brief
from fogcore.core.sources import Source
from fogcore.core.wording import listed
from fogcore.errors import FogError, NeedsInput
from fogcore.imu.annotations import checks
from fogcore.imu.annotations.values import denies, meaning, sorted_values
from fogcore.imu.label_track import LabelTrack
from fogcore.imu.rating.marks import Video
from fogcore.signal.episodes import Episode, merged, overlapping
from fogcore.tables import normalise


class Mark(NamedTuple):
    """One annotation, on the video's clock."""

    start_s: float
    end_s: float
    value: str

    @property
    def episode(self) -> Episode:
        """Its start and end."""
        return Episode(self.start_s, self.end_s)


Tiers = dict[str, list[Mark]]


@dataclass(frozen=True)
class Header:
    """What a file says beside its marks.

    Attributes:
        videos: Each one's ``offset_s`` is what its clock reads at ELAN's time zero.
        annotators: By tier.
        properties: ELAN's own, by name.
        length_s: How long the video lasts, if the file says.
    """

    videos: tuple[Video, ...] = ()
    annotators: dict[str, str] = field(default_factory=dict)
    properties: dict[str, str] = field(default_factory=dict)
    length_s: float | None = None


_FREEZING = r"(fog|freezes?|freezing(_of_gait)?)"
TYPE_TIER = rf"{_FREEZING}_?((sub|pheno)?type|manifestation)s?"
TRIGGER_TIER = rf"{_FREEZING}_?triggers?"
# In order of preference. A tier of notes may mention freezing without marking episodes.
_EPISODE_TIERS = (
    rf"{_FREEZING}(_?(episode|event|label)s?)?|episodes",
    TYPE_TIER,
    rf"(.*_)?{_FREEZING}(_(?!trigger|note|comment|task|course|provo).*)?",
    TRIGGER_TIER,
)
_LATEST_S = 1e8
DROPPED = "Annotations without a start and a later end, left out"
UNNAMED = "Values that say freezing, but are not among those named"
OFFSET_PROPERTY = "sensor time at the start of the video, in seconds"


@dataclass(frozen=True)
class Annotations(Brief):
    """An annotation file's marks. ``track()`` gives those of freezing, for a review.

    Attributes:
        tiers: Each tier's marks by its name: a start and an end in seconds on the video's clock, and a value.
        source: The file's name and digest.
        notes: What was dropped or assumed.
        header: The videos, the annotators and the properties that the file names.
        counted: The values that the user has named as freezing, in whichever tier marks it.
    """

    tiers: dict[str, tuple[Mark, ...]]
    source: Source
    notes: tuple[str, ...] = ()
    header: Header = field(default_factory=Header)
    counted: tuple[str, ...] | None = None

    @classmethod
    def of(
        cls, tiers: Tiers, source: Source, notes: Sequence[str], header: Header | None = None
    ) -> "Annotations":
        """Tidy the ``tiers`` and ``header`` that a reader found in ``source``, adding to its ``notes``.

        Tiers that differ in case are one, and marks need a duration.
        """
        header = header or Header()
        # A video may start after ELAN's time zero, and the marks before it then have negative times.
        first_s = min(0.0, header.videos[0].offset_s) if header.videos else 0.0
        names: dict[str, str] = {}
        tidy: Tiers = {}
        n_dropped = 0
        for name, marks in tiers.items():
            sound = [mark for mark in marks if first_s <= mark.start_s < mark.end_s < _LATEST_S]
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
        last_s = max((mark.end_s for marks in tidy.values() for mark in marks), default=0)
        checks.check_within(last_s, header.length_s, source.name)
        dropped = [f"{DROPPED}: {n_dropped}."] * bool(n_dropped)
        annotators = {names[normalise(tier)]: who.strip() for tier, who in header.annotators.items()}
        ordered = {name: tuple(sorted(marks)) for name, marks in tidy.items()}
        return cls(ordered, source, (*notes, *dropped), replace(header, annotators=annotators))

    @property
    def freezing_tier(self) -> str | None:
        """The one tier whose name says that it marks episodes of freezing, if there is just one."""
        # Beside the raters' own tiers, such as FOG@Name, the plain one is that which stands.
        found = [name for name in self.freezing_tiers if "@" not in name] or self.freezing_tiers
        return found[0] if len(found) == 1 else None

    @property
    def freezing_tiers(self) -> list[str]:
        """The tier of freezing of each rater. None, if several tiers could be that of one rater.

        A file's only tier is that of freezing also where just its values say so.
        """
        found = next(filter(None, map(self.named, _EPISODE_TIERS)), [])
        if not found and len(self.tiers) == 1:
            found = [name for name in self.tiers if "freeze" in map(meaning, self.values(name))]
        raters = {(name.partition("@")[2], self.header.annotators.get(name)) for name in found}
        return found if len(raters) == len(found) else []

    @property
    def sensor_offset_s(self) -> float | None:
        """The sensor's time at the video's first frame, if the file states it, as fogcore's own do."""
        try:
            offset_s = float(self.header.properties[OFFSET_PROPERTY])
        except (KeyError, ValueError):
            return None
        return offset_s if abs(offset_s) < _LATEST_S else None

    def named(self, pattern: str) -> list[str]:
        """The tiers whose names, without any ``@`` and rater at the end, match the regular ``pattern``."""
        return [name for name in self.tiers if re.fullmatch(pattern, normalise(name.partition("@")[0]))]

    def episode_marks(self, tier: str, values: Collection[str] | None = None) -> list[Mark]:
        """The marks of ``tier`` that have one of ``values``, by default those of freezing.

        Where episodes are marked by their type, one that has only a trigger is an episode too.

        Raises:
            NeedsInput: If no values were named, and one of the tier's may or may not be freezing, or the
                result is past belief.
        """
        by_default = values is None and self.counted is None
        if by_default and (unknown := self.open_values(tier)):
            raise NeedsInput(
                f"In the tier '{tier}' it is not clear whether these are freezing: "
                f"{listed([repr(value[:40]) for value in unknown])}.",
                "Name all the values that are (--value).",
                "values",
                self.values(tier),
                self.source.name,
            )
        counted = set(self.freezing_values(tier) if values is None else values)
        if values is None and self.counted and not counted and any(self._sorted_values(tier)):
            cause = f"The tier '{tier}' has none of the values that were named: {listed(self.counted)}."
            remedy = f"Choose among: {listed(self.values(tier), 20)}."
            raise NeedsInput(cause, remedy, "values", self.values(tier), self.source.name)
        marks = [mark for mark in self.tiers[tier] if mark.value in counted]
        if tier in self.named(TYPE_TIER):
            typed = merged(mark.episode for mark in self.tiers[tier])
            for other in self.named(TRIGGER_TIER):
                if other.partition("@")[2] == tier.partition("@")[2]:
                    untyped = (mark for mark in self.tiers[other] if not overlapping(typed, mark.episode))
                    marks += [mark._replace(value="") for mark in untyped if not denies(mark.value)]
        if by_default:
            freezes = [mark.episode for mark in marks]
            checks.check_freezes(freezes, self.header.length_s, self.values(tier), self.source.name)
        return sorted(marks)

    def tier(self, name: str | None, setting: str = "tier") -> str:
        """The file's own spelling of the tier ``name``. If there is none, it asks for the ``setting``."""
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

    def _sorted_values(self, tier: str) -> tuple[set[str], set[str]]:
        if tier in self.named(TRIGGER_TIER):
            return {value for value in self.values(tier) if not denies(value)}, set()
        holds: Literal["freezes", "kinds", "any"] = "freezes" if re.search("(?i)fog|freez", tier) else "any"
        if tier in self.named(TYPE_TIER):
            holds = "kinds"
        return sorted_values([mark.value for mark in self.tiers[tier]], holds)

    def freezing_values(self, tier: str) -> tuple[str, ...]:
        """The values of ``tier`` that count as freezing: those that the user named, or else that say so.

        Those like "no FOG" or "walking" do not. In a tier of mixed events, only those that speak of freezing.
        """
        if self.counted is None:
            return tuple(sorted(self._sorted_values(tier)[0]))
        named = {" ".join(value.casefold().split()) for value in self.counted}
        return tuple(value for value in self.values(tier) if value.casefold() in named)

    def open_values(self, tier: str) -> tuple[str, ...]:
        """The values of ``tier`` that neither say nor deny that there is a freeze, such as "unsure"."""
        return tuple(sorted(self._sorted_values(tier)[1]))

    def uncounted(self, tier: str, values: Collection[str] | None = None) -> list[str]:
        """Notes on the values of ``tier`` that are not among ``values``, by default those of freezing."""
        counted = self.freezing_values(tier) if values is None else values
        others = [value for value in self.values(tier) if value not in counted]
        unnamed = sorted(self._sorted_values(tier)[0].intersection(others)) if values is None else []
        notes = {"Values not counted as freezing": others, UNNAMED: unnamed}
        return [f"{words}: {listed(found, 10)}." for words, found in notes.items() if found]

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
            values: The values that count as freezing; by default ``freezing_values(tier)``, and then
                any of ``open_values(tier)`` is asked about.
            rated_tier: The tier that marks what the rater watched, such as the walking tasks; by default
                they watched everything.
            offset_s: The sensor's time at the video's first frame.
        """
        tier = self.tier(self.freezing_tier if tier is None else tier, "tier")
        if not abs(offset_s) < _LATEST_S:
            raise FogError("The offset is not a usable number.", "Give it in seconds.", self.source.name)
        notes = [*self.notes, f"Freezing was taken from the tier '{tier}'.", *self.uncounted(tier, values)]
        marks = merged(mark.episode for mark in self.episode_marks(tier, values))
        rated = None
        if rated_tier is None:
            notes.append("The rater is taken to have watched all of the analysed time.")
        else:
            watched = self.tiers[self.tier(rated_tier, "rated_tier")]
            rated = merged(mark.episode for mark in watched)
        return LabelTrack(
            f"{self.source.name}, tier {tier}", marks, rated, offset_s, self.source, tuple(notes)
        )

    def _brief(self) -> list[str]:
        return [
            f"{self.source.name}, marks by tier: "
            + listed([f"{name} ({len(marks)})" for name, marks in self.tiers.items()]),
            f"Freezing is in the tier '{self.freezing_tier}'." if self.freezing_tier else "",
        ]
