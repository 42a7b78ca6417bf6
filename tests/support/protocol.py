"""What every result, and everything else that a notebook prints, must do."""

import json

import pandas as pd

from fogcore.learning import Finding, Result


def assert_brief(value):
    text = repr(value)
    assert text.startswith(f"<{type(value).__name__}: ") and len(text.splitlines()) <= 6 and len(text) < 1500


def assert_result(result, *, demonstration):
    """Gives the result's JSON, for checks of its own keys."""
    assert isinstance(result, Result)
    assert_brief(result)
    finding, printed = result.finding(), result.to_json()
    assert isinstance(finding, Finding) and finding.answer and finding.answer in repr(result)
    assert isinstance(result.table(), pd.DataFrame) and len(result.table().columns) and result.text()
    assert json.loads(json.dumps(printed, allow_nan=False)) == printed
    assert result.demonstration is demonstration and printed["demonstration"] is demonstration
    assert finding.stamped == demonstration == ("Demonstration. " in repr(result))
    assert isinstance(printed["notes"], list) and isinstance(printed["warnings"], list)
    return printed
