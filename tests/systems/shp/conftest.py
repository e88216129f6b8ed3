from tests.cab.fixtures import browser, page, start_cab
from tests.pico.conftest import image

__all__ = ["browser", "image", "page", "start_cab"]
