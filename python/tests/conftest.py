import os
import signal
from pathlib import Path

import pytest
import unitcommitment as uc

ROOT = Path(__file__).parents[2]

# A job that a shell starts in the background inherits "ignore Ctrl-C", and the tests of Ctrl-C would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def tiny():
    """Coal costs 20 for each MWh and can send 100 MW; gas costs 50, and 300 to start. The loads are 80, 150 and 90."""
    return uc.Instance.example("tiny")


@pytest.fixture
def root():
    return ROOT


@pytest.fixture(scope="session")
def corpus():
    if "UC_CORPUS" not in os.environ:
        pytest.skip("UC_CORPUS is not set")
    return ROOT / os.environ["UC_CORPUS"]
