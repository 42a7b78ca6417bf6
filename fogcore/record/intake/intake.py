"""Taking files into a visit, and keeping account of each."""

from __future__ import annotations

import logging
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

from fogcore.core import limits
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.eeg.read.answers import ASKED
from fogcore.errors import FogError, NeedsInput
from fogcore.imu.annotations import content_of, read_annotations
from fogcore.imu.combination import combine
from fogcore.imu.detection import detect
from fogcore.imu.detector.model import Detector
from fogcore.imu.read import read_recording
from fogcore.imu.recording import Recording
from fogcore.imu.result import review_of
from fogcore.record import editing
from fogcore.record.intake import content, others
from fogcore.record.intake.given import GivenFile, check_count, is_folder_zip, on_disk, unpacked
from fogcore.record.intake.pairing import natural, sensor_groups
from fogcore.record.intake.trials import Assembly, sync_doubt
from fogcore.record.names import code_number, hints_of
from fogcore.record.patient import Patient


@dataclass(eq=False)
class FileRow:
    """What became of one file.

    Attributes:
        file: The file.
        kind: ``sensor``, ``eeg``, ``gait_lab``, ``annotations``, ``multimodal``, ``video`` or ``unknown``.
        problem: Why it is not used.
        note: What to know of it, though it is used.
        parts: The other files of an EEG.
        settings: Corrections to how it is read, as the reader of its kind takes them.
        doubt: What the sensor's file leaves open, and what other files must share to be asked of with it.
    """

    file: GivenFile
    kind: content.FileKind = "unknown"
    problem: FogError | None = None
    note: str = ""
    parts: tuple[GivenFile, ...] = ()
    settings: dict[str, Any] = field(default_factory=dict)
    doubt: tuple[str, ...] = ()

    @property
    def asks(self) -> NeedsInput | None:
        """The choice that a gait table or an annotation file leaves to the user."""
        problem = self.problem
        if self.kind not in ("gait_lab", "annotations") or isinstance(problem, others.WhoseRow):
            return None
        return problem if isinstance(problem, NeedsInput) and problem.choices else None

    @property
    def asks_of_eeg(self) -> str:
        """The setting that an EEG waits for, if it is one that a visit can be given."""
        asked = self.problem.setting if self.kind == "eeg" and isinstance(self.problem, NeedsInput) else ""
        return asked if asked in ASKED else ""


@dataclass(eq=False)
class Intake:
    """The files given for one patient, kept so that they can be read again with other settings.

    Attributes:
        patient: Whom the files are added to.
        settings: For every sensor file, as ``read_recording`` takes them.
        model: The detector; by default the bundled one.
        max_samples: A longer recording is refused.
        rows: By the file's name.
        answers: The settings that were given for each doubt. They hold for later files too.
        settled: The questions that the user has answered with "not known" or "all one patient".
        gait_lab, annotations: For every such file, as ``read_gait`` and ``read_annotations`` take them.
        eeg: The ``channels`` and ``rate_hz`` of an EEG that leaves them open.
    """

    patient: Patient
    settings: Mapping[str, Any] = field(default_factory=dict)
    model: Detector | None = None
    max_samples: int = limits.MAX_SENSOR_SAMPLES
    rows: dict[str, FileRow] = field(default_factory=dict)
    answers: dict[tuple[str, ...], dict[str, Any]] = field(default_factory=dict)
    settled: set[tuple[str, str]] = field(default_factory=set)
    gait_lab: Mapping[str, Any] = field(default_factory=dict)
    annotations: Mapping[str, Any] = field(default_factory=dict)
    eeg: Mapping[str, Any] = field(default_factory=dict)

    def add(self, given: Sequence[GivenFile], progress: Progress = no_progress) -> list[FileRow]:
        """Add files to the visit, and return their rows. One that cannot be used stops no other.

        Raises:
            FogError: If they are too many for a visit, and then nothing is added.
        """
        progress(0.0, "Looking at the files")
        rows = self._sorted_out(sorted(unpacked(given), key=lambda file: natural(file.name)), progress)
        check_count(len(self.rows | rows))
        by_kind: dict[str, list[FileRow]] = {}
        for row in rows.values():
            by_kind.setdefault("" if row.problem else row.kind, []).append(row)
        fresh = {row.file.name for row in by_kind.get("sensor", ())}
        held = {name for trial in self.patient.trials for name in trial.files}
        usable = [name for name, row in self.rows.items() if row.kind == "sensor" and name in held]
        names = dict.fromkeys([*usable, *(name for name in rows if name in fresh)])
        groups = [group for group in sensor_groups(names) if fresh.intersection(group)]
        editing.check_trial_count(len(self.patient.trials) + sum(held.isdisjoint(group) for group in groups))
        assembly = Assembly(self.patient.trials, rows)
        self._read_sensors(groups, self.rows | rows, assembly, stage(progress, 0.1, 0.85))
        for row in by_kind.get("annotations", ()):
            self._annotate(row, assembly)
        for row in by_kind.get("video", ()):
            with _blamed(row):
                assembly.add_video(row.file)
        self.rows, self.patient.trials = self.rows | rows, assembly.trials
        for kind, reader in others.READERS.items():
            if kind in by_kind:
                progress(0.9, reader.step)
                self.read_other(kind)
        return list(rows.values())

    def read_other(self, kind: str, row_id: str | None = None) -> None:
        """Put the files of a ``kind`` that is no trial's into their slot. ``row_id`` names a table's row."""
        reader = others.READERS[kind]
        rows = [row for row in self.rows.values() if row.kind == kind and not row.note]
        rows = [
            row
            for row in rows
            if not row.problem
            or isinstance(row.problem, others.WhoseRow | others.SlotTaken)
            or row.asks
            or row.asks_of_eeg
        ]
        named = {code for name in self.rows if (code := hints_of(name).code)}
        named = named if len(set(map(code_number, named))) == 1 else set()
        codes = [row_id] if row_id else [self.patient.code, *named]
        for group in [rows] if reader.together and rows else [[row] for row in rows]:
            files = [part for row in group for part in (row.file, *row.parts)]
            with _blamed(*group), on_disk(files) as paths:
                reading = {"sheet": self.settings.get("sheet")}
                if kind == "gait_lab":
                    reading |= {**self.gait_lab, "names": [file.name for file in files]}
                    reading |= {name: value for row in group for name, value in row.settings.items()}
                elif kind == "eeg":
                    reading |= {**self.eeg, **group[0].settings}
                others.fill(self.patient, kind, paths, {file.sha256 for file in files}, codes, reading)

    def settle_files(self, names: Collection[str], settings: Mapping[str, Any]) -> None:
        """Read these gait tables or annotation files again, with the ``settings`` that they asked for."""
        rows = [self.rows[name] for name in names]
        assembly = Assembly(self.patient.trials, self.rows)
        for row in rows:
            row.settings, row.problem = row.settings | dict(settings), None
            if row.kind == "annotations":
                self._annotate(row, assembly)
        self.patient.trials = assembly.trials
        if any(row.kind == "gait_lab" for row in rows):
            self.read_other("gait_lab")

    def _annotate(self, row: FileRow, assembly: Assembly) -> None:
        reading = {"sheet": self.settings.get("sheet"), **self.annotations, **row.settings}
        with _blamed(row), on_disk([row.file]) as (path,):
            row.note = assembly.add_annotations(row.file.name, content_of(read_annotations(path, **reading)))

    def read_again(self, names: Collection[str], settings: Mapping[str, Any], progress: Progress) -> None:
        """Read these sensor files with ``settings`` in place of their own. Their ratings stay."""
        for name in names:
            self.rows[name].settings = dict(settings)
        self._again(names, progress)

    def answer(self, doubt: tuple[str, ...], settings: Mapping[str, Any], progress: Progress) -> None:
        """Settle a ``doubt`` with ``settings``, for all the files that have it."""
        self.answers[doubt] = dict(settings)
        self._again([name for name, row in self.rows.items() if row.doubt == doubt], progress)

    def use_model(self, model: Detector | None, progress: Progress) -> None:
        """Score every recording with ``model``, now and from now on. Ratings stay."""
        self.model, scored, trials = model, {}, []
        for done, trial in enumerate(self.patient.trials):
            progress(done / len(self.patient.trials), f"Scoring {trial.name}")
            if gait := trial.review.gait:
                if gait.recording not in scored:
                    scored[gait.recording] = review_of(gait.recording, detect(gait.recording, model))
                trial = replace(trial, review=trial.review.with_gait(scored[gait.recording]))
            trials.append(trial)
        self.patient.trials = tuple(trials)

    def forget(self, names: Collection[str]) -> None:
        """Take these files out of the visit, with the trials and results that rest on them."""
        digests = {self.rows[name].file.sha256 for name in names if name in self.rows}
        self.remove([trial.name for trial in self.patient.trials if set(names).intersection(trial.files)])
        self.rows = {name: row for name, row in self.rows.items() if name not in names}
        others.forget(self.patient, digests - {row.file.sha256 for row in self.rows.values()})
        for kind in others.READERS:
            self.read_other(kind)

    def remove(self, trials: Collection[str]) -> None:
        """Remove the ``trials`` of these names, and forget the files that only they had."""
        before = {name for trial in self.patient.trials for name in trial.files}
        editing.remove(self.patient, trials)
        gone = before - {name for trial in self.patient.trials for name in trial.files}
        self.rows = {name: row for name, row in self.rows.items() if name not in gone}

    def _sorted_out(self, given: list[GivenFile], progress: Progress) -> dict[str, FileRow]:
        """A row for each file, with its kind. A file that is here already keeps its name and its trial."""
        known = _known_files(self.patient) | {
            _identity(row.file.name, _content(row.file)): name for name, row in self.rows.items()
        }
        taken = {*self.rows, *(name for trial in self.patient.trials for name in trial.files)}
        parts = _eeg_parts(given)
        claimed = {part for own in parts.values() for part in own}
        rows: dict[str, FileRow] = {}
        for done, file in enumerate(given):
            progress(0.1 * done / len(given), "Looking at the files")
            row, identity = FileRow(file, problem=file.problem), _identity(file.name, _content(file))
            twin = known.get(identity) if _content(file) and file not in claimed else None
            if twin and twin not in rows and twin.rpartition("/")[2] == file.base:
                name = twin
                row.settings = self.rows[twin].settings if twin in self.rows else {}
            else:
                path = PurePosixPath(file.name)
                numbered = (f"{path.with_suffix('')} ({n}){path.suffix}" for n in range(2, len(taken) + 3))
                name = next(each for each in (file.name, *numbered) if each not in taken)
            row.file = file if name == file.name else replace(file, name=name)
            if file in claimed:
                row.kind, row.note = "eeg", "Part of an EEG recording."
            elif not file.problem:
                with _blamed(row):
                    row.parts = parts.get(file, ())
                    row.kind = "eeg" if row.parts else _kind(file, self.settings.get("sheet"))
            if twin and twin != name and not row.problem:
                row.problem = FogError(f"It is a copy of {twin}.", "It counts once.")
            known.setdefault(identity, name)
            taken.add(name)
            rows[name] = row
        return rows

    def _again(self, names: Collection[str], progress: Progress) -> None:
        """Read the trials of these files again, with their other sensors."""
        sensors = [name for name, row in self.rows.items() if row.kind == "sensor"]
        joined = {
            tuple(own)
            for trial in self.patient.trials
            if len(
                own := [
                    name for name in trial.files if name in self.rows and self.rows[name].kind == "sensor"
                ]
            )
            > 1
        }
        taken = {name for group in joined for name in group}
        groups = [group for group in sensor_groups(sensors) if not taken.issuperset(group)]
        taken -= {name for group in groups for name in group}
        groups += [list(group) for group in joined if taken.issuperset(group)]
        assembly = Assembly(self.patient.trials, self.rows)
        wanted = set(names)
        self._read_sensors(
            [group for group in groups if wanted.intersection(group)], self.rows, assembly, progress
        )
        self.patient.trials = assembly.trials

    def _read_sensors(
        self,
        groups: Sequence[Sequence[str]],
        rows: Mapping[str, FileRow],
        assembly: Assembly,
        progress: Progress,
    ) -> None:
        for done, names in enumerate(groups):
            part = stage(progress, done / len(groups), (done + 1) / len(groups))
            read: dict[str, Recording] = {}
            for name in names:
                with _blamed(rows[name]):
                    read[name] = self._recording(rows[name], len(names) > 1, _naming(part, name))
            try:
                trials = {tuple(read): combine(list(read.values()))} if read else {}
            except FogError as error:
                trials = {(name,): recording for name, recording in read.items()}
                for name in read:
                    rows[name].note = f"Named like one trial's sensors, but kept apart. {error.cause}"
            for own, recording in trials.items():
                with _blamed(*(rows[name] for name in own)):
                    assembly.add_sensors(own, review_of(recording, detect(recording, self.model)))
                    if any(trial.annotations and own[0] in trial.files for trial in assembly.trials):
                        rows[own[0]].note = rows[own[0]].note or sync_doubt(recording)

    def _recording(self, row: FileRow, with_others: bool, progress: Progress) -> Recording:
        """The file as it reads once every doubt that has an answer is settled. Any other is noted."""
        said, settings = hints_of(row.file.name), {**self.settings, **row.settings}
        row.doubt, row.note = (), ""
        if said.site == "elsewhere" and "site" not in row.settings:
            raise FogError(
                f"By its name the sensor was on the {said.place}, and freezing is detected at the shank or "
                "lower back only.",
                "Rename the file if that is wrong.",
            )
        # Alone, "back" may be the way that the patient walked.
        named = {"site": said.site} if said.site and (with_others or said.place != "back") else {}
        if with_others and "site" not in row.settings:
            settings |= named
        with on_disk([row.file]) as (path,):
            while True:
                try:
                    recording = read_recording(
                        path, **settings, max_samples=self.max_samples, progress=progress
                    )
                except NeedsInput as error:
                    doubt = (error.setting, error.cause, *error.choices)
                    if error.setting == "hours":
                        if row.settings.keys() & {"start", "hours"}:
                            raise
                        # One question for all long files, which stays open until hours that fit are given.
                        doubt = (error.setting,)
                    if not (new := _unset(self.answers.get(doubt, {}), settings)):
                        row.doubt = doubt
                        raise
                else:
                    doubt = ("site", "", recording.reading.format, *recording.reading.columns)
                    if not recording.site_guessed:
                        return recording
                    if not (new := _unset(named or self.answers.get(doubt, {}), settings)):
                        row.doubt = doubt
                        return recording
                settings |= new


def _unset(answer: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in answer.items() if value is not None and settings.get(name) is None}


def _naming(progress: Progress, name: str) -> Progress:
    return lambda done, step: progress(done, f"Reading {name.rpartition('/')[2]}")


@contextmanager
def _blamed(*rows: FileRow) -> Iterator[None]:
    """A refusal in the block becomes the problem of these rows."""
    problem = None
    try:
        yield
    except FogError as error:
        # The failure behind it would keep its frames alive, and with them a half-read recording.
        error.__cause__ = error.__context__ = None
        problem = error.with_traceback(None)
    except Exception as error:  # whatever one file does, the rest go on
        logging.getLogger("fogcore").exception("A file could not be analysed")
        problem = FogError(f"It could not be analysed ({type(error).__name__}).", "Please report this fault.")
    for row in rows:
        row.problem = problem


def _kind(file: GivenFile, sheet: str | None) -> content.FileKind:
    if file.video:
        return "video"
    with on_disk([file]) as (path,):
        if is_folder_zip(path):
            raise FogError("This zip is inside another.", "Unpack the outer one, and give this one itself.")
        return content.kind_of(path, sheet)


def _content(file: GivenFile) -> str:
    return f"{file.size_bytes} {file.base}" if file.video else file.sha256


def _identity(name: str, digest: str) -> tuple[object, ...]:
    """The same content under names that disagree is kept twice, since either name may be the right one."""
    said = hints_of(name)
    return digest, said.task, said.dual_task, said.medication


def _known_files(patient: Patient) -> dict[tuple[object, ...], str]:
    """The files of the trials by identity, which is all that a reopened visit knows of them."""
    known = {}
    for trial in patient.trials:
        contents = {source.name: source.sha256 for source in trial.sources}
        contents |= {video.name: f"{video.size_bytes} {video.name}" for video in trial.review.videos}
        for name in trial.files or (trial.name,):
            if digest := contents.get(name.rpartition("/")[2]):
                known[_identity(name, digest)] = name
    return known


def _eeg_parts(given: Sequence[GivenFile]) -> dict[GivenFile, tuple[GivenFile, ...]]:
    """For each EEG that is kept in several files, its main file and the others."""
    folders: dict[PurePosixPath, dict[PurePosixPath, GivenFile]] = {}
    for file in given:
        if file.sha256:
            folders.setdefault(PurePosixPath(file.name).parent, {})[PurePosixPath(file.name)] = file
    found = {}
    for folder, here in folders.items():
        first, *rest = here.values()
        if folder.suffix.lower() == ".mff":
            found[first] = tuple(rest)
        elif parts := content.eeg_parts(list(here)):
            mains = (
                path for path in here if path not in parts and path.suffix.lower() in content.EEG_ENDINGS
            )
            found |= {
                here[path]: tuple(map(here.__getitem__, content.companions(path, parts))) for path in mains
            }
    return found
