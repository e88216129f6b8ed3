"""Which sections there are: the platform's, and each system's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module

from hil.core.system import System, find_system, systems
from hil.errors import InputError
from hil.evidence.section import Section
from hil.files.tables import suggestion

PLATFORM = "platform"

# Each is a module of this package, with `section(system, quick)`. For the platform, the system is None.
OF_THE_PLATFORM = ("exploration",)
OF_A_SYSTEM = {"campaign": "campaign", "hunt": "hunt", "endurance": "campaign"}  # with the part that each needs
OF_BOTH = ("branches", "mutation", "likeness", "traceability")


@dataclass(frozen=True)
class Job:
    """One section, of one system or of the platform. `build` is told whether to be quick."""

    name: str
    system: System | None
    build: Callable[[bool], Section]

    @property
    def owner(self) -> str:
        return self.system.name if self.system else PLATFORM

    @property
    def stem(self) -> str:
        """Of the files that keep it."""
        return f"{self.owner}-{self.name}" if self.system else self.name


def _build(name: str, system: System | None, quick: bool) -> Section:
    section: Section = import_module(f"hil.evidence.{name}").section(system, quick)
    return section


def _jobs_of(system: System | None) -> list[Job]:
    own = system.part("evidence").SECTIONS if system and system.has("evidence") else {}
    names = [name for name, part in OF_A_SYSTEM.items() if system.has(part)] if system else OF_THE_PLATFORM
    builds = own | {name: partial(_build, name, system) for name in (*names, *OF_BOTH)}
    return [Job(name, system, build) for name, build in builds.items()]


def all_jobs() -> list[Job]:
    """In the report's order. A system's optional part `evidence` adds its `SECTIONS`, by name."""
    return [job for system in (None, *systems().values()) for job in _jobs_of(system)]


def section_names() -> list[str]:
    return list(dict.fromkeys(job.name for job in all_jobs()))


def owner_named(name: str) -> str:
    """A system's name or `PLATFORM`, from the command line."""
    return PLATFORM if name.strip().lower() == PLATFORM else find_system(name).name


def choose(names: Sequence[str], owner: str | None) -> list[Job]:
    """The sections with these names, or all. With an `owner`, only that system's or the platform's."""
    jobs = all_jobs()
    if owner is not None:
        owner = owner_named(owner)
        jobs = [job for job in jobs if job.owner == owner]
    known = list(dict.fromkeys(job.name for job in jobs))
    for name in names:
        if name.lower() not in known:
            if name.lower() in section_names():
                raise InputError(f'{owner} has no section "{name}"; use one of: {", ".join(known)}')
            raise InputError(f'section "{name}" is not known; {suggestion(name, known)}')
    return [job for name in dict.fromkeys(map(str.lower, names)) for job in jobs if job.name == name] or jobs
