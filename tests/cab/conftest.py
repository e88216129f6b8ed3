from tests.cab.fixtures import browser, page, start_cab

__all__ = ["browser", "page", "start_cab"]
