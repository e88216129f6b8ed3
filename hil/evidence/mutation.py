"""The unit tests notice small faults in both channels and the comparator, and each that they miss is explained."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from hil.core.system import System
from hil.evidence.cores import spread
from hil.evidence.markdown import table
from hil.evidence.mutants import Mutant, mutants
from hil.evidence.mutation_runner import ENDLESS, ON_IMPORT, SURVIVED, killers
from hil.evidence.repository import ROOT, package_of, parts, require_checkout, sources, unit_tests
from hil.evidence.section import Section
from hil.files.tables import Table, load_toml

_LEAST_KILLED = 0.95
_QUICK_SHARE = 40
_EXPLANATIONS = "survivors.toml"


class _Explanation(Table):
    why: Annotated[str, Field(min_length=1)]
    mutants: list[str]


class _Explanations(Table):
    version: Literal[1]
    survivor: list[_Explanation] = []


def explanations(system: System | None) -> dict[str, str]:
    """Why each known survivor survives, by its key. A family's count with the platform's, and lie in its folder."""
    if system:
        paths = list(system.folder.glob(_EXPLANATIONS))
    else:
        paths = [Path(__file__).with_name(_EXPLANATIONS), *sorted(ROOT.glob(f"hil/systems/_*/{_EXPLANATIONS}"))]
    return {key: each.why for path in paths for each in load_toml(path, _Explanations).survivor for key in each.mutants}


def mutants_in(files: Iterable[str]) -> list[Mutant]:
    return [mutant for file in files for mutant in mutants((ROOT / file).read_text(encoding="utf-8"), file)]


def all_mutants(folder: str) -> list[Mutant]:
    return mutants_in(path.relative_to(ROOT).as_posix() for path in sources(folder))


def _try_part(share: int, by_part: dict[str, list[str]], part: str) -> dict[str, str]:
    package = package_of(part)
    return killers(ROOT, package, unit_tests(package), mutants_in(by_part[part])[::share])


def _row(name: str, found: dict[str, str]) -> list[object]:
    fates = list(found.values())
    killed = len(fates) - fates.count(SURVIVED)
    crude = fates.count(ON_IMPORT) + fates.count(ENDLESS)
    return [name, len(fates), killed - crude, crude, fates.count(SURVIVED), f"{killed / len(fates):.1%}"]


def judge(found: dict[str, dict[str, str]], explained: dict[str, str], whole: bool) -> Section:
    """`found` has each part's killers. A share of the mutants is too few for the 95%, but needs its explanations."""
    every = {key: killer for each in found.values() for key, killer in each.items()}
    survivors = [key for key, killer in every.items() if killer == SURVIVED]
    complaints = [f"- not explained: `{key}`" for key in survivors if key not in explained]
    complaints += [
        f"- explained, but {'killed' if key in every else 'no such mutant'}: `{key}`"
        for key in explained
        if key not in survivors and (whole or key in every)
    ]
    by_reason: dict[str, list[str]] = {}
    for key in survivors:
        by_reason.setdefault(explained.get(key, "NOT EXPLAINED"), []).append(f"- `{key}`\n")
    header = ("part", "mutants", "killed by a test", "fail on import or never end", "survive", "killed")
    texts = [
        table(header, [_row(name, each) for name, each in (found | {"all": every}).items()]),
        "[survivors.md](survivors.md) explains each survivor; [killers.txt](killers.txt) says what killed the others.",
        "\n".join(complaints),
    ]
    files = {
        "survivors.md": "# Surviving mutants\n"
        + "".join(f"\n{why}\n\n{''.join(keys)}" for why, keys in by_reason.items()),
        "killers.txt": "".join(f"{key}\t{killer}\n" for key, killer in every.items() if killer),
    }
    enough = not whole or 1 - len(survivors) / len(every) >= _LEAST_KILLED
    return Section("Mutants", enough and not complaints, "\n\n".join(texts), files, f"{texts[0]}\n\n{texts[2]}")


def section(system: System | None, quick: bool) -> Section:
    require_checkout()
    explained, by_part = explanations(system), parts(system)
    found = spread(partial(_try_part, _QUICK_SHARE if quick else 1, by_part), list(by_part))
    return judge({part: each for part, each in zip(by_part, found, strict=True) if each}, explained, whole=not quick)
