"""Standard sites for electrodes that a file only numbers, from their positions or from a named cap."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from fogcore.eeg.channels import all_sites, positions_3d, split_label, standard_name

CAPS = (
    *("biosemi16", "biosemi32", "biosemi64", "biosemi128", "biosemi160", "biosemi256"),
    *("GSN-HydroCel-32", "GSN-HydroCel-65_1.0", "GSN-HydroCel-129", "GSN-HydroCel-257", "EGI_256"),
    *("easycap-M10", "easycap-M43", "mgh60", "mgh70"),
)
"""Caps by MNE's names for them."""

CAP_OF_NET = {"HydroCel GSN 64 1.0": "GSN-HydroCel-65_1.0", "HydroCel GSN 128 1.0": "GSN-HydroCel-129"}
"""The caps behind the names that EGI's files give their nets."""

# Geodesic nets do not follow the 10-10 grid, and have customary equivalents, here by electrode number.
_NET_64 = (
    "F10 AF4 F2 FCz Fp2 Fz FC1 AFz F1 Fp1 AF3 F3 F5 FC5 FC3 C1 F9 F7 FT7 C3 CP1 C5 T9 T7 TP7 CP5 P5 P3 "
    "TP9 P7 P1 P9 PO3 Pz O1 POz Oz PO4 O2 P2 CP2 P4 P10 P8 P6 CP6 TP10 TP8 C6 C4 C2 T8 FC4 FC2 T10 FT8 "
    "FC6 F8 F6 F4 "
)
_CUSTOMARY = {
    "GSN-HydroCel-65_1.0": dict(enumerate(_NET_64.split(), 1)) | {65: "Cz"},
    "GSN-HydroCel-129": {22: "Fp1", 9: "Fp2", 33: "F7", 24: "F3", 11: "Fz", 124: "F4", 122: "F8", 6: "FCz"}
    | {45: "T7", 36: "C3", 129: "Cz", 104: "C4", 108: "T8", 58: "P7", 52: "P3", 62: "Pz", 92: "P4", 96: "P8"}
    | {70: "O1", 75: "Oz", 83: "O2"},
}
_MAX_DEGREES = 12.0
_PREFER_10_10_DEGREES = 7.0
_TEN_TEN = re.compile(r"(Fp|O|I)[12z]|(AF|PO)[3478z]|(F|FC|FT|C|T|CP|TP|P)(\d+|z)")
# A sphere fitted to a cap has its equator through Fpz, T7 and Oz, which lie 72° from the vertex on ours.
_POLAR_SCALE = 72 / 90


def sites_on_cap(labels: Sequence[str], cap: str) -> dict[int, str]:
    """The site of each label that belongs to the cap, by index."""
    import mne

    montage = mne.channels.make_standard_montage(cap)
    names, places = montage.ch_names, mne.channels.transform_to_head(montage).get_positions()["ch_pos"]
    if all(map(standard_name, names)) and cap in CAPS[:3]:
        sites = dict(enumerate(names))
    else:
        sites = {number - 1: site for number, site in _CUSTOMARY.get(cap, {}).items()}
        # The four electrodes that the 64-channel net has beyond its equivalents lie around the eyes.
        if len(sites) < 0.9 * len(names):
            sites |= nearest_sites({index: places[name] for index, name in enumerate(names)}, sites)
    by_name = {_plain(name): index for index, name in enumerate(names)}
    if names[-1] == "Cz" and names[0] == "E1":
        # EGI numbers the vertex reference after the other electrodes.
        by_name[f"E{len(names)}"] = len(names) - 1
    found = {}
    for row, label in enumerate(map(_plain, labels)):
        if cap.startswith("biosemi") and (plug := re.fullmatch(r"([A-H])(\d\d?)", label)):
            index = 32 * (ord(plug[1]) - ord("A")) + int(plug[2]) - 1
        elif number := re.fullmatch(r"(?:E|CH|CHAN|CHANNEL)?(\d+)", label):
            index = by_name.get(number[1], by_name.get(f"E{number[1]}", -1))
            index = int(number[1]) - 1 if cap.startswith("biosemi") else index
        else:
            index = by_name.get(label, -1)
        if index in sites:
            found[row] = sites[index]
    return found


def _plain(label: str) -> str:
    """A label without prefix, spaces or leading zeros: ``EEG 007`` gives ``7``."""
    return re.sub(r"(?<!\d)0+(?=\d)|[\s_]", "", split_label(label)[0])


def nearest_sites(
    positions: Mapping[int, np.ndarray], settled: Mapping[int, str] | None = None
) -> dict[int, str]:
    """A different site for each electrode not yet ``settled``, preferring the 10-10 sites that models use.

    Electrodes on the face and neck lie near no site and get none.
    """
    from scipy.optimize import linear_sum_assignment

    points = np.array(list(positions.values()), float)
    if len(points) < 4 or not np.isfinite(points).all():
        return {}
    fit, _, rank, _ = np.linalg.lstsq(
        np.column_stack([2 * points, np.ones(len(points))]), (points**2).sum(axis=1), rcond=1e-6
    )
    if rank < 4:
        return {}
    x, y, z = (points - fit[:3]).T
    polar, azimuth = np.arctan2(np.hypot(x, y), z) * _POLAR_SCALE, np.arctan2(y, x)
    on_sphere = np.column_stack(
        [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)]
    )
    settled = settled or {}
    keys = [key for key in positions if key not in settled]
    sites = [site for site in all_sites() if not site.startswith("N") and site not in settled.values()]
    cosines = on_sphere[[key not in settled for key in positions]] @ positions_3d(sites).T
    degrees = np.degrees(np.arccos(np.clip(cosines, -1, 1)))
    handicap = np.array([0 if _TEN_TEN.fullmatch(site) else _PREFER_10_10_DEGREES for site in sites])
    rows, columns = linear_sum_assignment(np.where(degrees <= _MAX_DEGREES, degrees + handicap, 1e3))
    return {
        keys[row]: sites[column]
        for row, column in zip(rows, columns, strict=True)
        if degrees[row, column] <= _MAX_DEGREES
    }
