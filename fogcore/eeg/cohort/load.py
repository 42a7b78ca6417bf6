"""Read a cohort: a BIDS folder, a folder of recordings with a participants table, or a table of powers."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fogcore.core.progress import Progress, no_progress
from fogcore.eeg.cohort.cohort import UNLABELLED, Cohort, CohortOptions
from fogcore.eeg.cohort.descriptors import read_descriptors
from fogcore.eeg.cohort.extract import RecordingFeatures, extract_features, with_features
from fogcore.eeg.cohort.grouping import read_centres, read_persons
from fogcore.eeg.cohort.labels import label_names, read_labels
from fogcore.eeg.cohort.participants import (
    column_named,
    id_column,
    joined,
    one_row_each,
    other_tables,
    participants_path,
    read_participants,
    require_column,
    texts,
)
from fogcore.eeg.cohort.power_table import count_bands, split_power_table, with_power
from fogcore.eeg.cohort.recordings import find_recordings
from fogcore.errors import FogError, NeedsInput
from fogcore.tables import Table, normalise
from fogcore.tables.workbook import Holds


def load_cohort(
    path: str | Path,
    options: CohortOptions | str,
    *,
    signals: bool = True,
    n_jobs: int = -1,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Cohort:
    """Read the labels and descriptors, and with ``signals`` the band power, of everyone who has them.

    A person without a label or a usable recording is named in ``skipped``, and the rest go on.

    Args:
        path: A BIDS folder, a folder of recordings with a participants table, or a table of band powers.
        options: How to read it, or just the label's column.
        signals: False reads the tables alone, which is enough for a model of descriptors.
        n_jobs: How many processes read recordings; -1 for one per core.
        scheduler: The address of a Dask scheduler to read them on instead.
        progress: Called with the share done, from 0 to 1, and the step's name.
    """
    path = Path(path)
    options = CohortOptions(options) if isinstance(options, str) else options
    table = people_table(path, options)
    everyone = texts(table.frame[id_column(table)])
    cohort = _people(path, _with_label(path, table, options), options)
    if not signals:
        return cohort
    if not path.is_dir():
        return with_power(cohort, split_power_table(read_participants(path, table.sheet or None))[1])
    found, notes = find_recordings(path, everyone, options.bids_task)
    recordings = {person: found[person] for person in cohort.ids if person in found}
    if not recordings:
        raise FogError(
            "No recording is named after a labelled person of the participants table.",
            f"Start each file's name with its participant_id, as in {cohort.ids[0]}.edf, "
            "or train on descriptors alone without reading the EEG.",
            cohort.name,
        )
    results = extract_features(
        recordings, ica=options.ica, n_jobs=n_jobs, scheduler=scheduler, progress=progress
    )
    features = {person: result for person, result in results.items() if isinstance(result, RecordingFeatures)}
    failures = {
        person: str(results.get(person, "No recording was found."))
        for person in cohort.ids
        if person not in features
    }
    if not features:
        first = results[next(iter(recordings))]
        raise FogError(f"None of the recordings could be used. {first}", "Then train again.", cohort.name)
    if not options.ica:
        notes.append("Ocular components were not removed.")
    return with_features(replace(cohort, notes=(*cohort.notes, *notes)).without(failures), features)


def people_table(path: Path, options: CohortOptions) -> Table:
    """One row per person, from a folder's participants table or from a table of band powers."""
    try:
        if not path.exists():
            raise FogError("There is no such folder or file.", "Check the path.", path.name)
        wanted = _label_count(options) if path.is_dir() else count_bands
        table = read_participants(_people_file(path), options.sheet, wanted)
    except OSError as error:
        raise FogError(f"It could not be read ({error.strerror}).", "Check the path.", path.name) from error
    ids = texts(table.frame[id_column(table)])
    if not path.is_dir() and len(set(ids)) < len(ids):
        table = split_power_table(table)[0]
    return one_row_each(table)


def _people_file(path: Path) -> Path:
    return participants_path(path) if path.is_dir() else path


def _label_count(options: CohortOptions) -> Holds:
    """Scores a sheet by how many of the label's columns it has."""
    wanted = {normalise(name) for name in (options.label, *options.label.split(",")) if name}
    return lambda names: len(wanted.intersection(map(normalise, names)))


def cohort_tables(path: Path, sheet: str | None = None) -> dict[str, Table]:
    """The tables that could hold the label, by their place in the folder; the people's own comes first."""
    own = people_table(path, CohortOptions("", sheet=sheet))
    others = other_tables(path) if path.is_dir() else ()
    return {own.source.name: own} | {str(file.relative_to(path)): table for file, table in others}


def _with_label(path: Path, table: Table, options: CohortOptions) -> Table:
    """``table`` with the label's columns, fetched from a second table if it lacks them."""

    def has_label(candidate: Table) -> bool:
        return all(column_named(candidate, name) for name in label_names(candidate, options.label))

    if options.labels_table:
        inside = path / options.labels_table
        second = read_participants(
            inside if path.is_dir() and inside.is_file() else Path(options.labels_table),
            options.labels_sheet,
            _label_count(options),
        )
    elif options.labels_sheet:
        second = read_participants(_people_file(path), options.labels_sheet)
    elif has_label(table) or not path.is_dir():
        return table
    else:
        holders = {
            str(file.relative_to(path)): other
            for file, other in other_tables(path, _label_count(options))
            if has_label(other)
        }
        if not holders:
            return table
        if len(holders) > 1:
            raise NeedsInput(
                f"Several tables hold the label: {', '.join(holders)}.",
                "Name one (--labels-table).",
                "labels_table",
                list(holders),
                path.name,
            )
        (second,) = holders.values()
    columns = [require_column(second, name, "label") for name in label_names(second, options.label)]
    return joined(table, second, columns, options.join)


def _people(path: Path, table: Table, options: CohortOptions) -> Cohort:
    groups, target, label_notes = read_labels(table, options)
    descriptors, descriptor_notes = read_descriptors(table, options)
    ids = tuple(texts(table.frame[id_column(table)]))
    centres, centre_notes = read_centres(table, options.centre_column)
    cohort = Cohort(
        path.resolve().name,
        ids,
        groups,
        target,
        descriptors,
        notes=(*table.notes, *label_notes, *descriptor_notes, *centre_notes),
        ica=options.ica,
        centres=centres,
        persons=read_persons(table, options.person_column),
    )
    missing = {ids[row]: "The centre is missing." for row, centre in enumerate(centres) if not centre}
    missing |= {ids[row]: "The label is missing." for row in np.flatnonzero(groups == UNLABELLED)}
    return cohort.without(missing)
