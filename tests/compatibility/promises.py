"""What releases promise, and whether the code still keeps it.

``python -m tests.compatibility.promises`` adds what is new to ``promised.json``. It never takes anything out,
and records nothing while a promise is broken.
"""

import json
import sys
import tempfile
from pathlib import Path

from tests.compatibility import surface
from tests.compatibility.commands import json_keys
from tests.support.data import FORMATS

PROMISED = FORMATS / "promised.json"


def promised():
    return json.loads(PROMISED.read_text("utf-8"))


def takes_every_call(old, new):
    old, new = old.split(), new.split()
    required = {name for name in new if not name.endswith("=")}
    in_place = all(
        now in (was, f"{was}=") for was, now in zip(old, new, strict=False) if not was.startswith("*")
    )
    return in_place and all(was in new or f"{was}=" in new for was in old) and required <= set(old)


def lost(old, new):
    """The flags, keys or addresses that are gone, and those that must now be given."""
    offered = {*new, *(item.partition(": ")[0] for item in new), *(f"{item}!" for item in new)}
    return [item for item in old if item not in offered] + [
        item for item in new if item.endswith("!") and item not in old
    ]


def broken(recorded, current):
    """The promises of ``recorded`` that ``current`` does not keep, for the kinds that ``current`` has."""
    faults = []
    for kind, entries in current.items():
        for name, old in recorded.get(kind, {}).items():
            if name not in entries:
                faults.append(name)
            elif isinstance(old, list):
                faults += [f"{name}: {item}" for item in lost(old, entries[name])]
            elif not takes_every_call(old, entries[name]):
                faults.append(name)
    return faults


def added_to(recorded, current):
    if faults := broken(recorded, current):
        raise ValueError(f"Nothing was recorded, because promises are broken: {', '.join(faults)}")
    return recorded | current


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        lists = {"flags": surface.flags(), "json": json_keys(Path(folder)), "pages": surface.addresses()}
    try:
        record = added_to(promised(), surface.signatures() | lists)
    except ValueError as error:
        sys.exit(str(error))
    PROMISED.write_text(json.dumps(record, indent=1, sort_keys=True) + "\n", "utf-8")
