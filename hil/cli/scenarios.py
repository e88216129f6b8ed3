"""`atp list`, `atp new` and `atp schema`."""

import json
import os
import re
import shlex
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from hil.bundled import find_scenario, scenario_paths
from hil.cli.options import SystemOption
from hil.cli.terminal import say
from hil.core.stock import Stock
from hil.core.system import System, find_system
from hil.core.vehicle import VehicleFile
from hil.errors import InputError
from hil.files.output import replacing
from hil.files.tables import Table, suggestion
from hil.files.text import read_text
from hil.line.reading import line_model
from hil.report.destinations import check_destinations
from hil.scenario.expectations import CONDITIONS, condition_schema
from hil.scenario.reading import load_scenario, scenario_model


def list_command(
    words: Annotated[
        list[str] | None, typer.Argument(help="Only those with all these words in name, requirements or title.")
    ] = None,
) -> None:
    """List the bundled scenarios."""
    rows = [
        (each.name, " ".join(each.requirements), each.title) for each in map(load_scenario, scenario_paths().values())
    ]
    rows = [row for row in rows if all(_mentions(" ".join(row).lower(), word.lower()) for word in words or ())]
    if not rows:
        raise InputError(f'no bundled scenario mentions "{" ".join(words or ())}"; `atp list` shows them all')
    width = max(len(name) for name, _, _ in rows)
    for name, requirements, title in sorted(rows, key=lambda row: re.sub(r"\d+", lambda n: n[0].zfill(4), row[0])):
        say(f"{name:{width}}  {title}" + (f" ({requirements})" if requirements else ""))


def _mentions(text: str, word: str) -> bool:
    """SUP-1 is not a part of SUP-10."""
    return re.search(re.escape(word) + (r"(?!\d)" if word[-1:].isdigit() else ""), text) is not None


def new_command(
    file: Annotated[Path, typer.Argument(help="The file to make. It gets the suffix .toml if it lacks that.")],
    source: Annotated[
        str | None, typer.Option("--from", help="Copy this bundled scenario, not the template.", metavar="NAME")
    ] = None,
    system: SystemOption = None,
) -> None:
    """Start a scenario from a commented template. No file is ever overwritten."""
    if os.path.isdir(file):
        raise InputError(f"{file}: is a folder; give a file's name, such as {file / 'my-scenario.toml'}")
    path = file if file.suffix.lower() == ".toml" else file.with_name(file.name + ".toml")
    text = read_text(find_scenario(source) if source else find_system(system).folder / "template.toml")
    try:
        with path.open("x", encoding="utf-8") as new:
            new.write(text)
    except FileExistsError:
        raise InputError(f"{path}: exists already, and is left as it is; choose another name") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None
    say(f"Wrote {path}. Run it with: atp run {shlex.quote(str(path))}")


def schema_command(
    kind: Annotated[str, typer.Argument(help="scenario, line, vehicle or train; or can, for a DBC file.")] = "scenario",
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write it here.", metavar="FILE")] = None,
    system: SystemOption = None,
) -> None:
    """Print a file format's JSON Schema, with which an editor completes and checks keys; or the CAN frames' DBC."""
    text = _schema(kind.lower(), find_system(system))
    if output is None or str(output) == "-":
        print(text, end="")
        return
    check_destinations([("-o", output)], [])
    with replacing(output) as file:
        file.write(text)


def _schema(kind: str, system: System) -> str:
    if kind == "can":
        from hil.tiu.signals import dbc_text  # cantools is slow to import

        return dbc_text(system)
    models: dict[str, type[Table]] = {
        "scenario": scenario_model(system),
        "line": line_model(),
        "vehicle": VehicleFile,
        "train": Stock,
    }
    if kind not in models:
        raise InputError(f'there is no schema "{kind}"; {suggestion(kind, [*models, "can"])}')
    schema = models[kind].model_json_schema(schema_generator=_ForToml)
    if kind == "scenario":
        schema["$defs"]["Expectation"]["properties"] |= dict.fromkeys(CONDITIONS, condition_schema(system))
    heading = {"$schema": _ForToml.schema_dialect, "title": f"sop-atp {kind}"}
    return json.dumps(heading | schema | heading, indent=2) + "\n"


class _ForToml(GenerateJsonSchema):
    """TOML has no null: a key without a value is left out."""

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        default: Any = schema.get("default")
        if default is None or isinstance(default, Table):
            return self.generate_inner(schema["schema"])
        return super().default_schema(schema)

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False
