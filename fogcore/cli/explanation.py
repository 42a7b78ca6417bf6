"""An explanation as plain text, for every ``explain`` command."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fogcore.explain.local import Explanation


def describe(explanation: Explanation, n_features: int = 8) -> str:
    """The sentences, the leading contributions by both methods, and how far to trust them."""
    from fogcore.explain.wording import change, change_unit, quantity

    attributions, rules = explanation.attributions, explanation.rules
    scale = attributions.scale
    lines = [*explanation.sentences, f"{'SHAP':>6} {'LIME':>6}  in {change_unit(scale)}"]
    for j in attributions.ranking[:n_features]:
        feature = attributions.features[j]
        lines.append(
            f"{change(attributions.values[0, j], scale):>6} {change(rules.weights[j], scale):>6}  "
            f"{feature.label}: {quantity(feature, attributions.rows[0, j])}"
        )
    return "\n  ".join([*lines, explanation.agreement_sentence, explanation.fit_sentence])
