"""The gait-lab set, with NFOG-Q totals."""

from dataclasses import replace

from fogcore.core.wording import listed
from fogcore.datasets.data_set import Folder, find, refusal
from fogcore.datasets.sets import SHIDA
from fogcore.severity.gait_table import GaitTable
from fogcore.severity.read import read_gait


def load_shida(folder: Folder = None) -> GaitTable:
    """The ON and OFF visits of Shida et al. (2023), each with the patient's NFOG-Q total and height.

    The publisher's tables of passes are pooled by visit and joined to ``PDGinfo``. Without them, a table of
    the visits' means is read.

    Args:
        folder: Any folder that holds the set; by default ``FOGCORE_PUBLIC_DATA``.
    """
    found = find(SHIDA, folder)
    paths = [file.path for file in found.files]
    table = read_gait([*paths, found.table] if found.table else paths)
    if lacking := [visit.patient for visit in table.visits if visit.nfogq is None or visit.height_m is None]:
        cause = f"It gives no NFOG-Q total or no height for {listed(dict.fromkeys(lacking))}."
        raise refusal(SHIDA, cause, (found.table or paths[0]).name)
    if found.layout.published:
        return table
    note = "These are a third party's means of the publisher's tables, for some of the patients."
    return replace(table, notes=(*table.notes, note))
