import gc
import os
import shutil

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import qutrit_battery as qb

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # as the command does: figures make many objects and little garbage


@pytest.fixture(autouse=True)
def _doctest_names(doctest_namespace):
    doctest_namespace.update(qb=qb, np=np)


@pytest.fixture(autouse=True)
def _close_figures():
    """Past twenty open figures Matplotlib warns, and some tests make a warning an error."""
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    path = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    assert path, "install Chromium, or set CHROMIUM to its location"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
