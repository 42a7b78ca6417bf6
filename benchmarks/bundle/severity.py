"""The bundled severity models, from the visit means of Shida et al. (2023)."""

from benchmarks.data import DATA
from fogcore.learning.model_files import bundled_path, save_model
from fogcore.severity.model import BUNDLED
from fogcore.severity.read import read_gait
from fogcore.severity.train import train


def build() -> None:
    """Train the automatic choice and the paper's MGWRF, and print each route's strict figures."""
    table = read_gait(DATA / "gait" / "shida" / "visit_means.csv")
    for name, file in BUNDLED.items():
        model = train(table, name, grid_size=8, other_repeats=5, origin="of Shida et al. 2023").model
        save_model(model, bundled_path(file))
        for route in model.routes:
            figures = "; ".join(map(str, route.card.scores))
            guess = f"mean guess {route.card.scores[0].baseline:.1f}; margin {route.margin:.1f}"
            print(f"{file}, {route.label}: {figures}; {guess}")
