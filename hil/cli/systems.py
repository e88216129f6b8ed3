"""`atp systems`, and the commands that each system brings for itself."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

from hil.cli.options import SystemOption
from hil.core.system import find_system, systems
from hil.errors import InputError


def systems_command() -> None:
    """List the protection systems."""
    width = max(map(len, systems()))
    for name, system in systems().items():
        print(f"{name:{width}}  {system.title}")


def own_command(name: str, arguments: Sequence[str]) -> Callable[..., None]:
    """The `NAME_command` of the system that the arguments choose, from its part `commands.NAME`."""
    words = [word for argument in arguments for word in argument.split("=", 1)]
    system = find_system(
        next((value for word, value in zip(words, words[1:], strict=False) if word == "--system"), None)
    )
    if not (system.has("commands") and system.has(f"commands.{name}")):
        raise InputError(f"atp {name} has nothing to do under {system.name}; see docs/systems/{system.package}.md")
    own = getattr(system.part(f"commands.{name}"), f"{name}_command")

    def command(system: str | None, **values: Any) -> None:
        own(**values)

    option = inspect.Parameter("system", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=SystemOption)
    command.__signature__ = inspect.Signature([*inspect.signature(own).parameters.values(), option])  # type: ignore[attr-defined]
    command.__annotations__ = own.__annotations__ | {"system": SystemOption}
    command.__doc__ = own.__doc__
    return command
