"""The EEG cohorts."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from fogcore.datasets.data_set import DataSet, Folder, find, refusal
from fogcore.datasets.sets import FOUR_CENTRES, IOWA, TEL_AVIV
from fogcore.eeg.channels import standard_name
from fogcore.eeg.cohort.cohort import Cohort, CohortOptions
from fogcore.eeg.cohort.load import load_cohort
from fogcore.tables import normalise, read_table
from fogcore.tables.memory import as_file

_BANDS = ("delta", "theta", "alpha", "beta")
_PEOPLE = ("center", "group", "age", "gender")
# After the id and six columns about the person come the harmonised features, then as many unharmonised.
_LEADING_COLUMNS = 7


def load_tel_aviv(folder: Folder = None, *, signals: bool = True) -> Cohort:
    """OpenNeuro ds007526. A freezer is a patient with MDS-UPDRS item 2.13 or 3.11 above 0.

    Args:
        folder: Any folder that holds the set; by default ``FOGCORE_PUBLIC_DATA``.
        signals: Whether to compute band power from the resting recordings, if the folder has any.
    """
    return _from_bids(TEL_AVIV, _root(TEL_AVIV, folder), "2.13,3.11", signals)


def load_iowa(folder: Folder = None, *, signals: bool = True) -> Cohort:
    """OpenNeuro ds004584. The label is patient against control: the set says nothing of freezing.

    Args:
        folder: Any folder that holds the set; by default ``FOGCORE_PUBLIC_DATA``.
        signals: Whether to give band power: from the recordings, or without them from a
            ``relative_power_by_channel.csv`` in the set's folder.
    """
    root = _root(IOWA, folder)
    powers = root / "relative_power_by_channel.csv"
    if signals and powers.is_file() and not _has_recordings(root):
        return replace(load_cohort(powers, "group"), name=IOWA.name)
    return _from_bids(IOWA, root, "group", signals)


def load_four_centres(folder: Folder = None) -> Cohort:
    """Relative band power from four centres, unharmonised. The label is patient against control.

    The cohort knows its centres, so they are held out whole.

    Args:
        folder: Any folder that holds the set; by default ``FOGCORE_PUBLIC_DATA``.
    """
    found = find(FOUR_CENTRES, folder)
    path = found.files[0].path
    options = CohortOptions("group", centre_column="center" if found.layout.published else "centre")
    with as_file(_unharmonised(path) if found.layout.published else path, path.name) as table:
        return replace(load_cohort(table, options), name=FOUR_CENTRES.name, unit="relative")


def _unharmonised(path: Path) -> pd.DataFrame:
    """The publisher's table with a column per channel and band. The harmonised half has seen every centre."""
    frame = read_table(path, header=True).frame
    features = frame.columns[_LEADING_COLUMNS:]
    # A band's own column has the fewest words: a part of it, or a ratio, has more.
    named: dict[str, dict[int, list[str]]] = {}
    for header in features[len(features) // 2 :]:
        words = normalise(header).split("_")
        site, bands = next(filter(None, map(standard_name, words)), None), set(words) & set(_BANDS)
        if site and len(bands) == 1:
            named.setdefault(f"{site}_{bands.pop()}", {}).setdefault(len(words), []).append(header)
    shortest = {name: by_length[min(by_length)] for name, by_length in named.items()}
    sites = {name.partition("_")[0] for name in shortest}
    clear = len(shortest) == len(_BANDS) * len(sites) == sum(map(len, shortest.values())) > 0
    if not clear or len(features) % 2 or not set(_PEOPLE) <= set(frame.columns[:_LEADING_COLUMNS]):
        cause = (
            f"Its columns are not as expected: an id, six with {', '.join(_PEOPLE)} among them, and two "
            f"equal halves, the second naming each channel's {', '.join(_BANDS)} once."
        )
        raise refusal(FOUR_CENTRES, cause, path.name)
    people = {"participant_id": frame.iloc[:, 0], **{name: frame[name] for name in _PEOPLE}}
    return pd.DataFrame(people | {name: frame[header] for name, (header,) in shortest.items()})


def _root(data_set: DataSet, folder: Folder) -> Path:
    return find(data_set, folder).files[0].path.parent


def _has_recordings(root: Path) -> bool:
    """A clone without its large files has links that lead nowhere."""
    return any(path.exists() for path in root.glob("sub-*/**/*_eeg.set"))


def _from_bids(data_set: DataSet, root: Path, label: str, signals: bool) -> Cohort:
    absent = signals and not _has_recordings(root)
    cohort = load_cohort(root, label, signals=signals and not absent)
    notes = ("The folder holds no recordings, so the cohort has no band power.",) * absent
    return replace(cohort, name=data_set.name, notes=(*cohort.notes, *notes))
