import pytest

from hil.core.receiver import BackendOptions
from hil.testing import Bench


@pytest.fixture
def bench(request):
    """The plugin's, on the back end that every machine has."""
    bench = Bench("cpython", BackendOptions(), request.path)
    yield bench
    bench._close()
