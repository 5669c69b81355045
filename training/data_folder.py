"""Where the training motion and the real takes are."""

import os
from pathlib import Path

from ..addon.core.errors import KinesolveError


def data_folder() -> Path:
    if "KINESOLVE_DATA" not in os.environ:
        raise KinesolveError("Set KINESOLVE_DATA to the folder that holds motion/, takes/ and rigs/.")
    return Path(os.environ["KINESOLVE_DATA"])
