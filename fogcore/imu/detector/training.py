"""Training a detector on labelled trials of several patients."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.core.wording import counted, listed
from fogcore.errors import FogError
from fogcore.imu.detector.branch import ATTEMPT_LEVEL, SensorBranch, SwingModel, swing_inputs
from fogcore.imu.detector.calibration import fit_decision, fit_fusion, fit_logistic, held_out
from fogcore.imu.detector.decision import MOVING_G, Fusion, Margins
from fogcore.imu.detector.examples import Example, Labelled, digests, prepare, shares
from fogcore.imu.detector.familiarity import Familiarity, fit_familiarity
from fogcore.imu.detector.kinds import KINDS, LEG, LEG_WITH_GYROSCOPE, SensorKind
from fogcore.imu.detector.margins import fit_possible, fit_range
from fogcore.imu.detector.model import CombinedDetector
from fogcore.imu.detector.seen import digests_of
from fogcore.imu.detector.spectra import STEP_S
from fogcore.imu.recording import SITE_NAMES, SITES, Site

MEMBERS = 6
STEPS = 500
FEWEST_FREEZERS = 3
LIMITS = (
    "A freeze with no movement at all looks like standing still, and is missed.",
    "Shifting the feet, shuffling or marching on purpose, leg tremor and dyskinesia can look like freezing.",
    "It learnt from tasks meant to provoke freezing in a clinic, and not from patients' daily life.",
)

_SWING_RIDGE = 0.017
_ONE_DATA_SET = "Its range and possible episodes were set within one data set, and may not hold at another."


def train_detector(
    trials: Sequence[Labelled],
    *,
    members: int = MEMBERS,
    steps: int = STEPS,
    seed: int = 0,
    progress: Progress = no_progress,
) -> CombinedDetector:
    """Train a detector from nothing, as the bundled one is trained. It takes minutes.

    Its card has no scores until ``validate_detector`` has measured them: see that result's ``scored``.
    With only a few patients, ``adapt`` does better.

    Args:
        trials: Labelled trials, with freezes of at least three patients at each site to be learnt.
        members: How many networks are averaged, from 2. Each leaves out its share of the patients.
        steps: The batches that each network learns from.
        seed: Fixes every random choice.
        progress: Called with the share done and the step in words.
    """
    check_effort(members, steps)
    examples = prepare(trials, seed, stage(progress, 0, 0.2))
    return fit_detector(examples, members, steps, seed, stage(progress, 0.2, 1))


def check_effort(members: int, steps: int) -> None:
    """Refuse an ensemble that cannot be trained."""
    if members < 2 or steps < 10:
        raise FogError(
            "A detector needs at least 2 members and 10 steps.", f"The defaults are {MEMBERS} and {STEPS}."
        )


def fit_detector(
    examples: Sequence[Example], members: int, steps: int, seed: int, progress: Progress = no_progress
) -> CombinedDetector:
    """Nothing is tuned on outputs for patients seen.

    Each member leaves out some patients, whose outputs set the calibration and the threshold. Further
    networks each leave out a whole data set, whose outputs set the margins; they are then thrown away.
    """
    kinds = [kind for kind in KINDS.values() if len(freezers(examples, kind)) >= FEWEST_FREEZERS]
    if not kinds:
        raise FogError(
            f"A detector needs freezes of at least {FEWEST_FREEZERS} patients with a sensor at one site, "
            f"and these recordings have those of {max(len(freezers(examples, k)) for k in KINDS.values())}.",
            "Add labelled recordings, or train a personal model for one patient.",
        )
    examples = [example for example in examples if example.kinds[-1] in kinds]
    familiar = _familiarities(examples, kinds)
    data_sets = sorted({example.trial.data_set for example in examples if not example.trial.healthy})
    member_of = deal_patients(examples, members, seed)
    left_out = [{patient for patient in member_of if member_of[patient] == k} for k in range(members)]
    if len(data_sets) > 1:
        left_out += [{e.trial.patient for e in examples if e.trial.data_set == name} for name in data_sets]
    fitted = []
    for number, patients in enumerate(left_out):
        progress(number / len(left_out), f"Training network {number + 1} of {len(left_out)}")
        seen = [example for example in examples if example.trial.patient not in patients]
        fitted.append(_branches(seen, kinds, familiar, steps, seed * len(left_out) + number))

    views = held_out(examples, {patient: fitted[member] for patient, member in member_of.items()})
    uncalibrated = Fusion({kind.name: (1.0, 0.0) for kind in kinds})
    fusion = fit_fusion(views, uncalibrated)
    decision = fit_decision(views, fusion)
    at_home, abroad = [(view, view.p_fog(fusion)) for view in views], []
    for patients, branches in zip(left_out[members:], fitted[members:], strict=True):
        without = fit_fusion([view for view in views if view.trial.patient not in patients], uncalibrated)
        abroad += [(v, v.p_fog(without)) for v in held_out(examples, dict.fromkeys(patients, branches))]
    travelled = any(view.target.any() for view, _ in abroad)
    abroad = abroad if travelled else at_home
    # With no trial to set it on, the range runs from none of the time to all of it.
    margins = Margins(
        fit_possible(abroad, at_home, decision), *(fit_range(abroad, decision) or (1.0, 0.0, 1.0))
    )

    ensembles = []
    for kind in kinds:
        own = [branch for member in fitted[:members] for branch in member if branch.kind == kind]
        networks = tuple(branch.networks[0] for branch in own)
        ensembles.append(
            replace(own[0], networks=networks, swing=_swing(examples) if kind.gyroscope else None)
        )
    trials = list(dict.fromkeys(example.trial for example in examples))
    card = _card(examples, kinds, LIMITS if travelled else (*LIMITS, _ONE_DATA_SET))
    files, signals = tuple(sorted(digests(trials))), digests_of(trial.recording for trial in trials)
    return CombinedDetector(tuple(ensembles), fusion, decision, margins, card, files, seen=signals)


def deal_patients(examples: Sequence[Example], n_folds: int, seed: int = 0) -> dict[str, int]:
    """A fold for each patient, such that each data set's freezing time is shared out about evenly."""
    frozen_s: dict[tuple[str, str], float] = {}
    for example in examples:
        key = (example.trial.data_set, example.trial.patient)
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


def amounts(examples: Sequence[Example]) -> dict[str, float]:
    """The patients' labelled and frozen minutes, for a card. Each trial counts once."""
    targets = {e.trial: e.target for e in examples if not e.trial.healthy}.values()
    target = np.concatenate(list(targets))
    return {
        "Labelled minutes": round(float((target >= 0).sum()) * STEP_S / 60),
        "Minutes of freezing": round(float(target.clip(0).sum()) * STEP_S / 60, 1),
    }


def freezers(examples: Sequence[Example], kind: SensorKind) -> set[str]:
    """The patients who froze while wearing this kind of sensor."""
    return {e.trial.patient for e in examples if kind in e.kinds and e.frozen_s >= 1}


def _branches(
    seen: Sequence[Example],
    kinds: Sequence[SensorKind],
    familiar: Mapping[Site, Familiarity],
    steps: int,
    seed: int,
) -> list[SensorBranch]:
    """A branch of one network for each kind whose freezes are among those seen."""
    from fogcore.imu.detector.fitting import fit_network

    learnt = [kind for kind in kinds if freezers(seen, kind)]
    networks = fit_network(seen, steps, seed) if learnt else {}
    return [
        SensorBranch(
            k.name, k.feature_names, (networks[k],), familiar[k.site], _swing(seen) if k.gyroscope else None
        )
        for k in learnt
    ]


def _swing(examples: Sequence[Example]) -> SwingModel:
    """Fitted on patients who are trying to step. Telling that from other movement is the networks' part."""
    legs = [e for e in examples if LEG_WITH_GYROSCOPE in e.kinds and not e.trial.healthy]
    inputs, attempt = swing_inputs(np.concatenate([b.features[b.analysed] for e in legs for b in e.blocks]))
    target = np.concatenate([example.analysed_target for example in legs])
    per_frame = shares(legs) / [example.labelled_frames for example in legs]
    weight = np.repeat(per_frame, [len(example.analysed_target) for example in legs])
    kept = (target >= 0) & (attempt > ATTEMPT_LEVEL)
    return SwingModel(*fit_logistic(inputs[kept], target[kept], weight[kept], _SWING_RIDGE))


def _familiarities(examples: Sequence[Example], kinds: Sequence[SensorKind]) -> dict[Site, Familiarity]:
    """Of patients only: the detector's accuracy on sport or housework is not known."""
    moving: dict[Site, list[np.ndarray]] = {site: [np.empty((0, len(LEG.feature_names)))] for site in SITES}
    for example in examples:
        for features in () if example.trial.healthy else (clip.features[::5] for clip in example.varied):
            moving[example.kinds[0].site].append(features[LEG.movement_g(features) >= MOVING_G])
    legs, backs = np.concatenate(moving["shank"]), np.concatenate(moving["back"])
    pairs = {"shank": (legs, backs), "back": (backs, legs)}
    return {site: fit_familiarity(*pairs[site]) for site in {kind.site for kind in kinds}}


def _card(examples: Sequence[Example], kinds: Sequence[SensorKind], limits: tuple[str, ...]) -> ModelCard:
    trials = [example.trial for example in examples]
    patients, healthy = ({t.patient for t in trials if t.healthy == state} for state in (False, True))
    data_sets = sorted({trial.data_set for trial in trials if not trial.healthy}, key=str.lower)
    places = dict.fromkeys(SITE_NAMES[kind.site] for kind in kinds)
    return ModelCard(
        name="Freeze detector",
        kind="imu.detector",
        trained_on=f"{counted(len(patients), 'patient')} ({listed(data_sets)})",
        simulated=any(trial.recording.simulated for trial in trials),
        inputs=(
            f"three axes of acceleration with gravity, from the {' or the '.join(places)}",
            *["a leg's gyroscope, if there is one"] * (LEG_WITH_GYROSCOPE in kinds),
        ),
        scores=(),
        baseline="the freeze index",
        validation="patients held out",
        limits=limits,
        details=amounts(examples) | {"Healthy people": len(healthy)},
    )
