"""The labels that a gait review can give a personal model."""

from dataclasses import replace

import numpy as np

from fogcore.imu.personal.labels import labelled_freezes
from fogcore.imu.personal.result import Replay
from fogcore.imu.recording import FREEZE, NO_FREEZE, UNLABELLED, Recording
from fogcore.imu.result import GaitReview
from fogcore.signal.episodes import Episode, mask_of

CORRECTED = "Your corrected episodes"


def labelled_versions(review: GaitReview) -> dict[str, Recording]:
    """The review's recording under each set of labels that a person gave it, by name, corrections first.

    A detector's calls that nobody has looked at are not labels: a model would learn the detector's
    mistakes, and then be scored against them.
    """
    versions = {}
    if review.edits:
        recording = review.labelled_recording()
        if review.unreviewed:
            doubt = f"{len(review.unreviewed)} of the freezes are unreviewed calls of the detector."
            recording = replace(recording, warnings=(*recording.warnings, doubt))
        versions[CORRECTED] = recording
    if review.track is not None:
        recording = review.recording
        time_s = np.arange(len(recording.valid)) / recording.rate_hz
        rated = mask_of(review.track.within([Episode(0.0, recording.duration_s)]), time_s)
        labels = np.where(mask_of(review.track.episodes, time_s), FREEZE, NO_FREEZE)
        versions[review.track.name] = replace(
            recording, labels=np.where(rated, labels, UNLABELLED).astype(np.int8)
        )
    return versions


def outdated(played: Replay, review: GaitReview) -> str:
    """A warning if ``played`` is of the review's recording, but was judged by labels that it has no more."""
    if not played.freezes or review.recording.source not in played.sources:
        return ""
    versions = (review.recording, *labelled_versions(review).values())
    if any(labelled_freezes(version) == played.freezes for version in versions):
        return ""
    return "The episodes were changed after this replay, which still counts the earlier ones. Train again."
