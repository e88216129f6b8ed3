"""What every system is held to. A system inherits `suite.Contract` in tests/systems/NAME/test_contract.py."""

import pytest

pytest.register_assert_rewrite(*(f"{__name__}.{name}" for name in ("bench", "channels", "fit", "locked", "twins")))
