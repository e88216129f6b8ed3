"""A run of the hunt as `atp run` makes it."""

from hil.bench.run import run
from hil.bench.session import Session
from hil.hunt.shrink import to_files
from hil.scenario.reading import load_scenario


def save_and_run(hunt, outcome, case, folder, backend="cpython"):
    files = to_files(hunt, outcome, case).files
    for name, text in files.items():
        (folder / name).write_text(text)
    return run(Session(load_scenario(folder / next(iter(files))), backend))
