"""Training detectors on labelled recordings of several patients."""

from collections.abc import Sequence

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress, no_progress
from fogcore.errors import FogError
from fogcore.imu.detector.calibration import HeldOut, fit_decision
from fogcore.imu.detector.decision import MOVING_G, movement_g
from fogcore.imu.detector.examples import Example, shares
from fogcore.imu.detector.familiarity import fit_familiarity
from fogcore.imu.detector.features import feature_names
from fogcore.imu.detector.model import Detector
from fogcore.imu.detector.network import Network
from fogcore.imu.detector.spectra import STEP_S
from fogcore.imu.recording import SITE_NAMES, SITES, Site

MEMBERS = 6
STEPS = 500
FEWEST_FREEZERS = 3
LIMITS = (
    "A freeze with no movement at all looks like standing still, and is missed.",
    "Voluntary shuffling, marching on the spot, tremor of the leg and dyskinesia can look like freezing.",
    "It learnt from tasks meant to provoke freezing in a clinic. It has not been tested on daily life.",
)


def deal_patients(examples: Sequence[Example], n_folds: int, seed: int = 0) -> dict[str, int]:
    """A fold for each patient, such that each data set's freezing time is shared out about evenly."""
    frozen_s: dict[tuple[str, str], float] = {}
    for example in examples:
        key = (example.data_set, example.patient)
        frozen_s[key] = frozen_s.get(key, 0.0) + example.frozen_s
    ranked = sorted(frozen_s, key=lambda key: (key[0], -frozen_s[key], key[1]))
    rng = np.random.default_rng(seed)
    folds: dict[str, int] = {}
    for data_set in sorted({key[0] for key in ranked}):
        patients = [patient for name, patient in ranked if name == data_set]
        for first in range(0, len(patients), n_folds):
            folds.update(
                zip(patients[first : first + n_folds], rng.permutation(n_folds).tolist(), strict=False)
            )
    return folds


def train_detectors(
    examples: Sequence[Example],
    *,
    members: int = MEMBERS,
    steps: int = STEPS,
    seed: int = 0,
    progress: Progress = no_progress,
) -> dict[Site, Detector]:
    """A detector for each site among the examples. The sites share their networks.

    Each member of the ensemble leaves out its own share of the patients. Its outputs for them set the
    calibration, threshold, smoothing and interval, so nothing is tuned on outputs for patients seen.
    The cards have no scores: measuring those takes a further round of held-out patients.
    """
    from fogcore.imu.detector.fitting import fit_network

    sites = [site for site in SITES if any(example.site == site for example in examples)]
    for site in sites or SITES:
        freezers = {example.patient for example in examples if example.site == site and example.frozen_s >= 1}
        if len(freezers) < FEWEST_FREEZERS:
            raise FogError(
                f"A detector needs freezes of at least {FEWEST_FREEZERS} patients, and the "
                f"{SITE_NAMES[site]} recordings have those of {len(freezers)}.",
                "Add labelled recordings, or train a personal model for one patient.",
            )
    member_of = deal_patients(examples, members, seed)
    networks = []
    for member in range(members):
        progress(member / members, f"Training network {member + 1} of {members}")
        seen = [example for example in examples if member_of[example.patient] != member]
        networks.append(fit_network(seen, steps, seed * members + member))
    detectors = {}
    for site in sites:
        own = [example for example in examples if example.site == site]
        held_out = [
            _held_out(example, share, networks[member_of[example.patient]][site])
            for example, share in zip(own, shares(own), strict=True)
        ]
        others = [example for example in examples if example.site != site]
        detectors[site] = Detector(
            site,
            feature_names(),
            tuple(network[site] for network in networks),
            fit_decision(held_out),
            fit_familiarity(_moving_frames(own), _moving_frames(others)),
            _card(site, examples),
        )
    return detectors


def _held_out(example: Example, share: float, network: Network) -> HeldOut:
    target = np.concatenate([clip.target for clip in example.recorded])
    log_odds = np.concatenate([network.log_odds(clip.features) for clip in example.recorded])
    movement = np.concatenate([movement_g(clip.features) for clip in example.recorded])
    rows = np.flatnonzero(target >= 0)
    return HeldOut(share, (rows + 0.5) * STEP_S, log_odds[rows], movement[rows], target[rows])


def _moving_frames(examples: Sequence[Example]) -> np.ndarray:
    clips = [clip.features[::5] for example in examples for clip in example.varied]
    features = np.concatenate([np.empty((0, len(feature_names()))), *clips])
    return features[movement_g(features) >= MOVING_G]


def _card(site: Site, examples: Sequence[Example]) -> ModelCard:
    own = [example for example in examples if example.site == site]
    data_sets = " and ".join(sorted({example.data_set for example in own}, key=str.lower))
    patients = {example.patient for example in own}
    return ModelCard(
        name=f"Freeze detector for the {SITE_NAMES[site]}",
        kind="imu.detector",
        trained_on=f"{len(patients)} patients ({data_sets})",
        simulated=any(example.simulated for example in examples),
        inputs=(f"three axes of acceleration with gravity, from the {SITE_NAMES[site]}",),
        scores=(),
        baseline="the freeze index",
        validation="patients held out",
        limits=LIMITS,
        details={
            "Labelled hours": round(sum(example.labelled_frames for example in own) * STEP_S / 3600, 1),
            "Minutes of freezing": round(sum(example.frozen_s for example in own) / 60),
            "Further patients, with the sensor worn elsewhere": len({e.patient for e in examples} - patients),
        },
    )
