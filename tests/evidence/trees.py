"""What the tests of the evidence share."""

import pytest

from hil.core.system import systems

each_owner = pytest.mark.parametrize("system", [None, *systems().values()], ids=["platform", *systems()])


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
