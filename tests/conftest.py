import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=30)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real takes, rigs and training motion."""
    if "KINESOLVE_DATA" not in os.environ:
        pytest.skip("KINESOLVE_DATA does not name the folder of real takes and rigs")
    return Path(os.environ["KINESOLVE_DATA"])
