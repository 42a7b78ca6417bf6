import pytest

from fogcore.errors import FogError
from fogcore.learning.estimators import KINDS, Kind, make_classifier, make_regressor
from fogcore.learning.portable import to_portable
from tests.support.estimators import ROWS, TARGETS


@pytest.mark.parametrize(
    "kind",
    [
        Kind("Extra trees", "sklearn.ensemble", None, "ExtraTreesRegressor", "forest", {"n_estimators": 5}),
        Kind("Lasso", "sklearn.linear_model", None, "Lasso", "linear", {"alpha": 0.1}),
    ],
    ids=lambda kind: kind.label,
)
def test_a_new_model_takes_one_row(kind, monkeypatch):
    monkeypatch.setitem(KINDS, "new", kind)
    fitted = make_regressor("new").fit(ROWS[:200], TARGETS["number"][:200])
    assert to_portable(fitted).predict(ROWS) == pytest.approx(fitted.predict(ROWS), abs=1e-5)


def test_an_unknown_name_or_role_gets_the_choices():
    with pytest.raises(FogError, match="random_forest"):
        make_classifier("forest")
    with pytest.raises(FogError, match=r"no regressor named 'logistic'.*ridge"):
        make_regressor("logistic")


def test_a_library_that_is_absent_or_does_not_load_gets_a_remedy(tmp_path, monkeypatch):
    monkeypatch.setitem(KINDS, "boost", Kind("Boost", "unloadable_boost", "Boost", None, "xgboost"))
    with pytest.raises(FogError, match="not installed"):
        make_classifier("boost")
    (tmp_path / "unloadable_boost.py").write_text("raise ValueError('Library not loaded: libomp.dylib')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(FogError, match="brew install libomp"):
        make_classifier("boost")
