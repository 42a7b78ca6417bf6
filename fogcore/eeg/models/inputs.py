"""The columns that a model reads, and how to fill them from a cohort."""

from dataclasses import dataclass

import numpy as np

from fogcore.core.storage import storable
from fogcore.eeg.channels import standard_name
from fogcore.eeg.cohort.cohort import DESCRIPTORS, Cohort
from fogcore.eeg.design import Design
from fogcore.eeg.models.kinds import MODELS
from fogcore.eeg.montages import ALL, MONTAGES, beta_members, rereferenced_power
from fogcore.errors import FogError

FEWEST_EPOCHS = 10
"""A beta series shorter than this, 30 s, is not used."""

_FEWEST_TO_AVERAGE = 3
_FLOOR = 1e-9


@storable("eeg.inputs")
@dataclass(frozen=True)
class Inputs:
    """A row is EEG power in ``unit``, then ``descriptors`` in years.

    The power is each channel's ``bands`` in turn, or with a ``beta_site`` ("Cz" or "cluster") up to
    ``n_epochs`` beta powers of the mean of ``channels``, ending in NaN. It is measured against the average
    of ``reference``; that is empty when the power came from a table, whose reference is unknown.
    """

    channels: tuple[str, ...] = ()
    bands: tuple[str, ...] = ()
    reference: tuple[str, ...] = ()
    descriptors: tuple[str, ...] = ()
    beta_site: str = ""
    n_epochs: int = 0
    unit: str = "µV²"
    logarithm: bool = True

    @property
    def n_power(self) -> int:
        """The number of EEG columns."""
        return self.n_epochs or len(self.channels) * len(self.bands)

    @property
    def needs(self) -> tuple[str, ...]:
        """The inputs in plain words, for the model's card."""
        places = ", ".join(self.channels) if len(self.channels) <= 19 else f"{len(self.channels)} channels"
        what = "beta power in 3 s epochs" if self.beta_site else f"{', '.join(self.bands)} power"
        eeg = (f"resting EEG ({what} at {places})",) if self.channels else ()
        return eeg + tuple(DESCRIPTORS[name].lower() for name in self.descriptors)

    def rows(self, cohort: Cohort) -> np.ndarray:
        """One row per person."""
        parts = [cohort.descriptors[name] for name in self.descriptors]
        if self.beta_site:
            parts.insert(0, cohort.beta_epochs[self.beta_site][:, : self.n_epochs])
        elif self.channels and cohort.power is not None:
            power = cohort.power[:, [cohort.channels.index(name) for name in self.channels]]
            if cohort.covariance is not None and self.reference != cohort.channels:
                power = rereferenced_power(cohort.covariance, cohort.channels, self.channels, self.reference)
            parts.insert(0, power.reshape(len(power), -1))
        return np.column_stack(parts).astype(float)

    def encode(self, rows: np.ndarray) -> np.ndarray:
        """Rows as estimators take them: power becomes its logarithm."""
        encoded = np.array(rows, dtype=float)
        if self.logarithm:
            encoded[:, : self.n_power] = np.log(np.maximum(encoded[:, : self.n_power], _FLOOR))
        return encoded


def inputs_for(design: Design, cohort: Cohort, ranking: tuple[str, ...] = ()) -> Inputs:
    """What ``design`` reads of ``cohort``. ``ranking`` orders the channels for a "topN" montage."""
    descriptors = tuple(cohort.descriptors) if design.modality != "eeg" else ()
    if design.modality == "descriptors":
        if not descriptors:
            raise FogError(
                "The cohort has no age, education or disease duration.",
                "Name their columns, or train on the EEG.",
                cohort.name,
            )
        return Inputs(descriptors=descriptors)
    if cohort.power is None:
        raise FogError("The cohort's EEG was not read.", "Read it, or train on descriptors.", cohort.name)
    if design.uses_beta_epochs:
        site = beta_site(design, cohort)
        n_epochs = int(np.median(np.isfinite(cohort.beta_epochs[site]).sum(axis=1)))
        channels = beta_members(site, cohort.channels)
        return Inputs(channels, ("beta",), cohort.channels, descriptors, site, n_epochs)
    wanted = ranking[: design.n_top] if design.n_top else montage_channels(design.montage, cohort)
    # A network's weights and a forest's draws go by position, so one set of channels has one order.
    channels = tuple(name for name in cohort.channels if name in wanted)
    reference = cohort.channels if cohort.covariance is not None else ()
    if reference and design.references_itself and len(channels) >= _FEWEST_TO_AVERAGE:
        reference = channels
    logarithm = MODELS[design.model].logarithm
    return Inputs(channels, cohort.bands, reference, descriptors, unit=cohort.unit, logarithm=logarithm)


def beta_site(design: Design, cohort: Cohort) -> str:
    """Which of Roy's two series ``design`` reads."""
    wanted = {"cz": ("Cz",), "cz_cluster": ("cluster",)}.get(design.montage, ("cluster", "Cz"))
    if site := next((site for site in wanted if site in cohort.beta_epochs), None):
        return site
    raise FogError(
        "This cohort has no midfrontal beta epochs: they need recordings with Cz, or its neighbours.",
        "Choose a model that reads band power, such as bisam or logistic.",
        cohort.name,
    )


def montage_channels(montage: str, cohort: Cohort) -> tuple[str, ...]:
    """The channels of a fixed montage. Of a named one, those that the cohort has; a list must be whole."""
    if montage == ALL:
        return cohort.channels
    if montage in MONTAGES:
        channels = tuple(name for name in MONTAGES[montage].channels if name in cohort.channels)
        missing = [] if channels else list(MONTAGES[montage].channels)
    else:
        channels = tuple(dict.fromkeys(standard_name(name.strip()) or name for name in montage.split(",")))
        missing = [name for name in channels if name not in cohort.channels]
    if missing:
        raise FogError(
            f"The cohort has no channel or montage named {', '.join(missing)}.",
            f"Choose all, top16, top8, top4, {', '.join(MONTAGES)}, or channels that everybody has.",
            cohort.name,
        )
    return channels
