"""Which channels of a file are scalp EEG, at which sites, and against which reference."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from fogcore.core.wording import listed
from fogcore.eeg.channels import EARS, OLD_NAMES, is_eye, split_label, standard_name
from fogcore.eeg.read.affixes import electrode_names
from fogcore.eeg.read.caps import CAPS, nearest_sites, sites_on_cap
from fogcore.eeg.read.opened import Channel, Opened
from fogcore.eeg.read.options import ReadOptions, names_in
from fogcore.eeg.recording import ChannelUse
from fogcore.errors import FogError, NeedsInput

MIN_CHANNELS = 2

_NUMBERED = re.compile(r"([A-I]|CH|CHAN|CHANNEL)?[\s_]?\d+")
_NOT_SCALP = "not a scalp electrode"
_USE_SITES = "Use a 10-20 or 10-05 name, such as Cz."
_BIPOLAR = "against another reference than the rest"


@dataclass
class FileMontage:
    """``sites`` and ``dropped`` give, by row of the file, the site or the reason for having none."""

    sites: dict[int, str] = field(default_factory=dict)
    dropped: dict[int, str] = field(default_factory=dict)
    eyes: list[int] = field(default_factory=list)
    ears: list[int] = field(default_factory=list)
    reference: str = ""
    cap: str = ""
    notes: list[str] = field(default_factory=list)

    def drop(self, rows: Sequence[int], reason: str) -> None:
        """Leave rows out."""
        for row in rows:
            self.sites.pop(row, None)
            self.dropped[row] = reason

    def uses(self, channels: Sequence[Channel]) -> tuple[ChannelUse, ...]:
        """What became of each channel."""
        return tuple(
            ChannelUse(channel.label, self.sites.get(row), self.dropped.get(row, ""))
            for row, channel in enumerate(channels)
        )


def find_montage(opened: Opened, options: ReadOptions) -> FileMontage:
    """Give each scalp channel its site. Whole labels are matched, but for an affix that all share."""
    channels, montage = opened.channels, FileMontage(reference=opened.reference)
    bare = electrode_names([channel.label for channel in channels])
    for channel in channels:
        channel.bare = bare.get(channel.label, "")
    chosen = _sites_in_order(opened, names_in(options.channels)) | _chosen_sites(opened, options)
    montage.drop([row for row, site in chosen.items() if not site], "left out as you chose")
    rows = [row for row in range(len(channels)) if row not in chosen]
    montage.eyes = [row for row in rows if channels[row].kind == "eog" or is_eye(channels[row].label)]
    montage.drop(
        [row for row in rows if channels[row].kind == "other"], f"not EEG, as the {opened.holder} says"
    )
    montage.drop(montage.eyes, "an eye channel, used only to recognise eye activity")
    rows = [row for row in rows if row not in montage.dropped]

    numbered = [row for row in rows if _NUMBERED.fullmatch(split_label(channels[row].name)[0])]
    named = {row: site for row in rows if (site := standard_name(channels[row].name))}
    plainly_named = [row for row in named if row not in numbered]
    strangers = [
        row for row in numbered if row not in named and split_label(channels[row].name)[0] not in EARS
    ]
    # Beside A3, B1 or E12, the label C3 is a plug on the amplifier and not a place on the head.
    is_numbered = len(strangers) >= 3 and len(plainly_named) < 6
    if options.cap and options.cap not in CAPS:
        raise NeedsInput(
            f"The cap {options.cap} is not known.", f"Choose among {listed(CAPS, 20)}.", "cap", CAPS
        )
    if is_numbered:
        montage.cap = options.cap or opened.cap or ""
        montage.sites = _place_numbered(opened, rows, numbered, montage, any(chosen.values()))
    else:
        if options.cap:
            montage.notes.append(
                f"The cap {options.cap} was not used: the {opened.holder} names its electrodes."
            )
        montage.sites = named
        montage.ears = [row for row in rows if split_label(channels[row].name) in {(ear, "") for ear in EARS}]
        montage.drop(montage.ears, "on the ear or mastoid")
    montage.drop([row for row in rows if row not in montage.sites | montage.dropped], _NOT_SCALP)
    _keep_one_reference(channels, montage)
    montage.sites = dict(
        sorted((montage.sites | {row: site for row, site in chosen.items() if site}).items())
    )
    _keep_one_per_site(channels, montage, chosen)
    if len(montage.sites) < MIN_CHANNELS:
        disowned = [channel.label for channel in channels if channel.kind == "other"]
        if len(disowned := list(filter(standard_name, disowned))) >= MIN_CHANNELS:
            raise NeedsInput(
                f"The {opened.holder} says that its scalp channels are not EEG: {listed(disowned, 6)}.",
                "If they hold voltages, correct their types, or name each electrode (--map LABEL=SITE).",
                "mapping",
            )
        fewer = "As it stands this is not an EEG recording: fewer" if opened.format == "Table" else "Fewer"
        raise NeedsInput(
            f"{fewer} than {MIN_CHANNELS} channels have the name of a scalp electrode. "
            f"The {opened.holder} has {listed([channel.label for channel in channels], 6)}.",
            "Say which electrode each channel is (--map LABEL=SITE), list them in order (--channels), or "
            "export it with 10-20 names.",
            "mapping",
        )
    _keep_one_rate(channels, montage)
    _add_notes(channels, montage, chosen, by_name=not is_numbered)
    return montage


def _sites_in_order(opened: Opened, names: Sequence[str]) -> dict[int, str]:
    """The user's list laid over the first channels. Those after it get no site."""
    if len(names) > len(opened.channels):
        raise NeedsInput(
            f"{len(names)} electrodes are listed for {len(opened.channels)} channels: "
            f"{listed([channel.label for channel in opened.channels])}.",
            "List one for each channel (--channels), and none for columns of time or sample numbers.",
            "channels",
        )
    if wrong := [name for name in names if name.strip() not in ("", "-") and not standard_name(name)]:
        raise NeedsInput(f"{wrong[0]} is not a scalp site.", _USE_SITES, "channels")
    sites = [standard_name(name) or "" for name in names]
    return dict(enumerate(sites + [""] * (len(opened.channels) - len(sites)))) if sites else {}


def _chosen_sites(opened: Opened, options: ReadOptions) -> dict[int, str]:
    labels = [channel.label for channel in opened.channels]
    for label, site in options.mapping.items():
        if label not in labels:
            raise FogError(f"The {opened.holder} has no channel {label}.", f"Choose among {listed(labels)}.")
        if site and not standard_name(site):
            raise FogError(f"{site} is not a scalp site.", _USE_SITES)
    return {
        row: standard_name(options.mapping[label]) or ""
        for row, label in enumerate(labels)
        if label in options.mapping
    }


def _place_numbered(
    opened: Opened,
    rows: list[int],
    numbered: list[int],
    montage: FileMontage,
    has_mapping: bool,
) -> dict[int, str]:
    channels = opened.channels
    remedy = (
        "Name the cap (--cap), say which electrode each channel is (--map), list them in order (--channels), "
        "or export it with 10-20 names."
    )
    if montage.cap:
        on_cap = sites_on_cap([channels[row].label for row in rows], montage.cap)
        sites = {rows[index]: site for index, site in on_cap.items()}
        # Up to a quarter of a dense net lies on the face and neck.
        if len(sites) < max(0.6 * len(numbered), MIN_CHANNELS):
            raise NeedsInput(
                f"The {opened.holder}'s channels do not fit the cap {montage.cap}.", remedy, "cap", CAPS
            )
        montage.notes.append(f"Channels were given the nearest standard sites of the cap {montage.cap}.")
        return sites
    placed = {row: position for row in numbered if (position := channels[row].position) is not None}
    sites = nearest_sites(placed) if placed else {}
    if len(sites) >= 0.6 * len(numbered):
        montage.notes.append(
            "Numbered channels were named after the standard sites nearest to their positions, "
            "which may be one electrode away."
        )
        named = {row: standard_name(channels[row].name) or "" for row in rows if row not in numbered}
        return sites | {row: site for row, site in named.items() if site}
    if has_mapping:
        return {}
    labels = listed([channels[row].label for row in numbered], 3)
    cause = (
        f"The channels are numbered ({labels}), "
        f"and the {opened.holder} does not give their positions on the head."
    )
    if opened.format == "Table" and all(channel.label.isdigit() for channel in channels):
        cause = f"If this is EEG, its electrodes are not named: the columns are only numbered ({labels})."
    unread = (note for note in opened.notes if "_electrodes." in note.lower())
    raise NeedsInput(" ".join([cause, *unread]), remedy, "cap", CAPS)


def _keep_one_reference(channels: Sequence[Channel], montage: FileMontage) -> None:
    """Keep the largest group of channels that share a reference; the two ears count as one."""
    suffixes = {row: split_label(channels[row].name)[1] for row in montage.sites}
    if not suffixes:
        return

    def family(suffix: str) -> str:
        return "ears" if suffix in EARS else standard_name(suffix) or ""

    shared, count = Counter(map(family, suffixes.values())).most_common(1)[0]
    others = [row for row, suffix in suffixes.items() if family(suffix) != shared]
    # A chain of pairs repeats an electrode a few times; a reference is shared by most or by many.
    if others and count < 8 and count <= (0.75 if standard_name(shared) else 0.5) * len(suffixes):
        pairs = [channels[row].label for row, suffix in suffixes.items() if suffix]
        raise FogError(
            f"The channels are bipolar ({listed(pairs, 3)}), so the signal at each electrode is lost.",
            "Export the recording in a referential montage, with all electrodes against one reference.",
        )
    montage.drop(others, _BIPOLAR)
    words = sorted({suffixes[row] for row in montage.sites} - {""})
    if words and (standard_name(shared) or not montage.reference):
        montage.reference = shared if standard_name(shared) else " and ".join(words)
    if shared == "ears" and len(words) > 1:
        montage.notes.append(
            "The two sides were recorded against different ears, whose difference stays in the signal."
        )


def _keep_one_per_site(channels: Sequence[Channel], montage: FileMontage, chosen: dict[int, str]) -> None:
    """Of channels at one site, the user's choice wins, then the modern name, then the first."""
    taken = set()
    for row in sorted(
        montage.sites, key=lambda row: (row not in chosen, split_label(channels[row].name)[0] in OLD_NAMES)
    ):
        site = montage.sites[row]
        if site in taken:
            montage.drop([row], "a duplicate of another channel's site")
        taken.add(site)


def _keep_one_rate(channels: Sequence[Channel], montage: FileMontage) -> None:
    share = Counter(channels[row].rate_share for row in montage.sites).most_common(1)[0][0]
    montage.drop(
        [row for row in montage.sites if channels[row].rate_share != share], "sampled at another rate"
    )
    montage.eyes = [row for row in montage.eyes if channels[row].rate_share == share]
    montage.ears = [row for row in montage.ears if channels[row].rate_share == share]


def _add_notes(
    channels: Sequence[Channel], montage: FileMontage, chosen: dict[int, str], by_name: bool
) -> None:
    renamed = {row: site for row, site in montage.sites.items() if channels[row].label != site}
    moved = {
        row: f"{channels[row].label} as {site}"
        for row, site in renamed.items()
        if row in chosen or (by_name and split_label(channels[row].name)[0] in OLD_NAMES)
    }
    if moved:
        montage.notes.append(f"Read {listed(list(moved.values()))}.")
    if by_name and (respelt := [row for row in renamed if row not in moved]):
        example = f"{channels[respelt[0]].label} as {renamed[respelt[0]]}"
        montage.notes.append(f"{len(respelt)} labels were read as standard names, such as {example}.")
    for reason in dict.fromkeys(montage.dropped.values()):
        labels = [channels[row].label for row, why in sorted(montage.dropped.items()) if why == reason]
        montage.notes.append(f"Dropped {listed(labels, 16)}: {reason}.")
