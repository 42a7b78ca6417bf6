"""The casebook's finished gait reviews, as trials that a detector can learn from."""

from fogcore.casebook.book import Casebook
from fogcore.core.codes import code_key
from fogcore.core.progress import Progress, no_progress
from fogcore.errors import FogError
from fogcore.imu.cohort import LabelledTrials
from fogcore.imu.detector.examples import Labelled
from fogcore.record.figures import SEEN
from fogcore.record.labelled import finished_recordings
from fogcore.record.names import STANDING


def finished_reviews(book: Casebook, progress: Progress = no_progress) -> LabelledTrials:
    """Every saved trial that a person judged throughout, with that as the labels of its task time.

    Simulated patients are never among them. Of a recording saved twice, the newest review counts.

    Args:
        book: The casebook.
        progress: Called with the share done and the step in words.
    """
    visits = book.visits()
    trials: dict[object, Labelled] = {}
    skipped = []
    for done, visit in enumerate(visits):
        progress(done / len(visits), "Reading the casebook")
        try:
            patient = book.open(visit.id)
        except FogError as error:
            skipped.append(f"{visit.code}, {visit.visit_date}: {error.cause}")
            continue
        real = [
            trial
            for trial in patient.trials
            if trial.review.gait and not trial.review.gait.recording.simulated
        ]
        if patient.demonstration:
            continue
        skipped += [
            f"{visit.code}, {visit.visit_date}, {trial.name}: Its review is not finished."
            for trial in real
            if trial.basis not in SEEN
        ]
        # Codes that differ only in case or spacing are held out together, in case they are one person.
        code = code_key(visit.code).upper()
        standing = {
            trial.review.gait.recording.source
            for trial in real
            if trial.task == STANDING and trial.review.gait
        }
        walking = {
            trial.review.gait.recording.source
            for trial in real
            if trial.task != STANDING and trial.review.gait
        }
        for number, recording in enumerate(finished_recordings(real)):
            source = recording.source
            trial = Labelled(recording, code, standing=source in standing - walking)
            trials.setdefault((code, recording.identity or (visit.id, number)), trial)
    return LabelledTrials(tuple(trials.values()), tuple(skipped))
