"""What BiSAM's EEG branch is fed: spatial contrasts, weighted by the evidence that they matter.

A cohort has tens of people and hundreds of band powers. Attention cannot learn from so few which inputs
to ignore, so a closed-form estimate from the training people tells it where to start looking.
"""

import numpy as np

LIMIT_SD = 2.0
"""Contrasts level off at this many standard deviations, so that one bad electrode cannot decide."""
DESCRIPTOR_LIMIT_SD = 4.0

_WHOLE_HEAD = 8
_EVEN_MAP = 0.05
_POOLED_PEOPLE = 4
_EFFECT_VARIANCES = np.array([0.25, 1.0, 4.0, 16.0, 64.0])


def contrasts(log_power: np.ndarray) -> np.ndarray:
    """Split (people, channels, bands) into each channel's excess over the head's median, and that median.

    Overall power differs several-fold between people (skull, age, alertness) and would hide a local
    difference; the median is appended as one more channel. Half of what an electrode's bands have in common
    is put down to its contact and removed. On a whole head, the pattern is then scaled to unit size, so that
    people with uneven maps do not outweigh the rest.
    """
    ordered, count = np.sort(log_power, axis=1), log_power.shape[1]
    median = (ordered[:, [(count - 1) // 2]] + ordered[:, [count // 2]]) / 2
    excess = log_power - median
    excess -= excess.mean(axis=2, keepdims=True) / 2
    if count >= _WHOLE_HEAD:
        excess /= np.sqrt((excess**2).mean(axis=(1, 2), keepdims=True) + _EVEN_MAP**2)
    return np.concatenate([excess, median], axis=1)


def limited(z: np.ndarray) -> np.ndarray:
    """Standard scores that level off smoothly at ``LIMIT_SD``."""
    return LIMIT_SD * np.tanh(z / LIMIT_SD)


def shrunken(t: np.ndarray) -> np.ndarray:
    """Posterior mean effects behind t statistics, under a spike-and-slab prior fitted to them all.

    The share of real effects and their size are averaged over a grid by marginal likelihood (empirical
    Bayes). One outstanding statistic silences the rest; many modest ones are all kept.
    """
    flat = t.ravel()
    share = np.array([1 / (flat.size + 1), 0.03, 0.1, 0.3, 0.999])[:, None, None]
    kept = (_EFFECT_VARIANCES / (1 + _EFFECT_VARIANCES))[:, None]
    slab = np.log(share) + np.log1p(-kept) / 2 + kept * flat**2 / 2
    either = np.logaddexp(slab, np.log1p(-share))
    evidence = either.sum(axis=2, keepdims=True)
    posterior = np.exp(evidence - evidence.max())
    factor = (posterior / posterior.sum() * np.exp(slab - either) * kept).sum(axis=(0, 1))
    return (factor * flat).reshape(t.shape)


def relevance(contrast: np.ndarray, codes: np.ndarray, n_classes: int) -> tuple[np.ndarray, np.ndarray]:
    """Signed weights (channels, bands, comparisons) of unit length per channel, and each channel's share.

    Two classes make one comparison; more make one per class against the rest.
    """
    total_sd = contrast.std(axis=0)
    effects = []
    for code in range(n_classes) if n_classes > 2 else (1,):
        inside, outside = contrast[codes == code], contrast[codes != code]
        squares = len(inside) * inside.var(axis=0) + len(outside) * outside.var(axis=0)
        typical = np.median(squares[:-1], axis=0) / len(codes)
        # A variance from a dozen people is unsteady; the band's typical channel lends a few more.
        squares[:-1] += _POOLED_PEOPLE * typical
        sd = np.sqrt(squares / (len(codes) - 2 + _POOLED_PEOPLE)) + 1e-6
        t = (inside.mean(axis=0) - outside.mean(axis=0)) / (sd * np.sqrt(1 / len(inside) + 1 / len(outside)))
        effects.append(shrunken(t) * total_sd / sd)
    weights = np.stack(effects, axis=-1)
    length = np.sqrt((weights**2).sum(axis=(1, 2))) + 1e-9
    share = np.maximum(length / length.sum(), 1e-6)
    return weights / length[:, None, None], share / share.sum()
