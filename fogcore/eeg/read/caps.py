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

_MAX_DEGREES = 12.0
_PREFER_10_10_DEGREES = 5.0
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
        sites = nearest_sites({index: places[name] for index, name in enumerate(names)})
    by_name = {_plain(name): index for index, name in enumerate(names)}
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


def nearest_sites(positions: Mapping[int, np.ndarray]) -> dict[int, str]:
    """A different site for each electrode, preferring the 10-10 sites that models use.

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
    sites = [site for site in all_sites() if not site.startswith("N")]
    degrees = np.degrees(np.arccos(np.clip(on_sphere @ positions_3d(sites).T, -1, 1)))
    handicap = np.array([0 if _TEN_TEN.fullmatch(site) else _PREFER_10_10_DEGREES for site in sites])
    rows, columns = linear_sum_assignment(np.where(degrees <= _MAX_DEGREES, degrees + handicap, 1e3))
    keys = list(positions)
    return {
        keys[row]: sites[column]
        for row, column in zip(rows, columns, strict=True)
        if degrees[row, column] <= _MAX_DEGREES
    }
