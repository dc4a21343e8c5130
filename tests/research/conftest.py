import pytest

import workbench as wb


@pytest.fixture(scope="session")
def world():
    """Two years that include the reclassification of Greece, Morocco and Qatar."""
    return wb.synthetic_market(size=500, years=2, end="2014-12-31")


@pytest.fixture(scope="session")
def run(world):
    return wb.history(world, countries=True)
