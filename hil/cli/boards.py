"""`atp build`, `atp flash`, `atp status` and `atp reset-fuse`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from firmware import settings
from hil.boards import maintenance
from hil.boards.console import Console
from hil.boards.flashing import flash
from hil.boards.images import ATO_BOARD, CHANNELS, KINDS, Channel, Image, Kind, build_image
from hil.boards.maintenance import Status, in_maintenance, tell
from hil.boards.manifest import MANIFEST_PATH, SETTINGS_PATH, Manifest
from hil.boards.ports import choose_ports
from hil.boards.store import DEFAULT_FOLDER, image_folder, load_image, save_images
from hil.cli.options import SystemOption
from hil.core.vehicle import describe, load_settings
from hil.errors import InputError

_VehicleOption = Annotated[
    Path | None, typer.Option(help="The vehicle's settings. Without it, the default vehicle.", metavar="FILE.toml")
]
_PortsOption = Annotated[
    list[str] | None,
    typer.Option(help="A board's port or pyserial URL: A's, then B's. Without it, the attached Picos.", metavar="URL"),
]


def build_command(
    vehicle: _VehicleOption = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="Where the images go.", metavar="FOLDER")] = (
        DEFAULT_FOLDER
    ),
    line: Annotated[
        list[str] | None,
        typer.Option(help="Build ATO's image too, with this line in its map. Up to 8 times.", metavar="FILE|NAME"),
    ] = None,
    system: SystemOption = None,
) -> None:
    """Compile a service image and a bench image for each board."""
    chosen = load_settings(vehicle, system)
    if line and not chosen.system.has("ato"):
        raise InputError(f"--line: system {chosen.system.name} has no ATO, which is what a line's map is for")
    if line and vehicle and chosen.wiring == "parallel":
        raise InputError(f'{vehicle}, wiring: ATO hears ATP on CAN; set wiring = "both" or "can"')
    values = (chosen.with_can() if line else chosen).values()
    images = {
        image_folder(output, channel, kind): build_image(channel, kind, values)
        for kind in KINDS
        for channel in CHANNELS
    }
    if line:
        ato = chosen.system.part("ato.image")
        images[image_folder(output, ATO_BOARD, "service")] = ato.build_ato_image(ato.build_map(line), values)
    save_images(images)
    print(f"{vehicle or 'default vehicle'}: {describe(values)}")
    for folder, image in images.items():
        size_kib = sum(map(len, image.values())) / 1024
        print(f"{folder}: {len(image)} files, {size_kib:.0f} KiB, digest {Manifest.parse(image[MANIFEST_PATH]).digest}")
    for number, name in enumerate(line or ()):
        print(f"ATO's line {number}: {name}")


def flash_command(
    folder: Annotated[
        Path | None,
        typer.Argument(help=f"From `atp build`. Without it {DEFAULT_FOLDER}, or if that is not there, a fresh build."),
    ] = None,
    port: _PortsOption = None,
    bench: Annotated[bool, typer.Option("--bench", help="Flash the bench image, for --backend serial.")] = False,
    vehicle: Annotated[
        Path | None, typer.Option(help="Build afresh with these vehicle settings.", metavar="FILE.toml")
    ] = None,
    only: Annotated[str | None, typer.Option(help="Flash one board, with this program.", metavar="a|b|ato")] = None,
    set_aside: Annotated[
        bool, typer.Option("--set-aside", help="Rename files of your own that are in the way, such as /main.py.")
    ] = False,
    system: Annotated[str | None, typer.Option(help="Build afresh for this protection system.", metavar="NAME")] = None,
) -> None:
    """Put the images on two boards, verify them and restart the boards. The fuse and the log stay."""
    channels = [channel for channel in CHANNELS if only is None or only.lower() == channel]
    if channels:
        images = _images(folder, vehicle, system, channels, "bench" if bench else "service")
    elif only and only.lower() == ATO_BOARD:
        images = [_ato_image(folder or DEFAULT_FOLDER, vehicle or system, bench)]
    else:
        raise InputError(f'--only: "{only}" is not a channel; use a or b, or ato')
    ports = choose_ports(port or (), len(images), len(images), "; or flash one board with --only a or --only b")
    with in_maintenance(ports) as consoles:
        if not port and not only:
            consoles.sort(key=_place_in_pair)
        if not port:
            _check_roles(consoles, for_ato=not channels)
        boards = dict(zip(consoles, images, strict=True))
        vehicles = [maintenance.read_vehicle(console) for console in consoles]
        flash(boards, set_aside, tell)
        for (console, image), before in zip(boards.items(), vehicles, strict=True):
            _show_flashed(console, image, before)


def status_command(port: _PortsOption = None) -> None:
    """Show what one or two boards hold. They stop meanwhile. Exit status 1 if they would refuse to work."""
    with in_maintenance(choose_ports(port or (), 1, 2)) as consoles:
        statuses = {console.url: maintenance.read_status(console) for console in consoles}
    for url, status in statuses.items():
        _show_status(url, status)
    mismatch = _mismatch(*statuses.values()) if len(statuses) == 2 else None
    if mismatch:
        print(f"These boards are no pair: {mismatch}. Run `atp flash`.")
    if mismatch or not all(status.can_work for status in statuses.values()):
        raise typer.Exit(1)


def reset_fuse_command(port: _PortsOption = None) -> None:
    """Reset the fuse of one or two boards, and restart them. First find out why it blew: see `atp log`."""
    with in_maintenance(choose_ports(port or (), 1, 2)) as consoles:
        for console in consoles:
            cause = maintenance.reset_fuse(console)
            print(f"{console.url}: " + (f"fuse reset; it was blown ({cause})" if cause else "the fuse is not blown"))


def _vehicle_of(image: Image) -> tuple[int, ...] | None:
    return settings.from_text(image.get(SETTINGS_PATH, b"").decode(errors="replace"))


def _images(
    folder: Path | None, vehicle: Path | None, system: str | None, channels: Sequence[Channel], kind: Kind
) -> list[Image]:
    if folder and (vehicle or system):
        option = "--vehicle" if vehicle else "--system"
        raise InputError(f"{folder}: these images have their vehicle already; give a folder or {option}, not both")
    if vehicle or system or not (folder or DEFAULT_FOLDER.is_dir()):
        return [build_image(channel, kind, load_settings(vehicle, system).values()) for channel in channels]
    images = [load_image(folder or DEFAULT_FOLDER, channel, kind) for channel in channels]
    if len(set(map(_vehicle_of, images))) > 1:
        raise InputError(f"{folder or DEFAULT_FOLDER}: the images are for different vehicles; run `atp build` again")
    if not folder:
        values = _vehicle_of(images[0])
        current = values and images == [build_image(channel, kind, values) for channel in channels]
        tell(f"using {DEFAULT_FOLDER}" + ("" if current else ", which is not what `atp build` would make now"))
    return images


def _ato_image(folder: Path, afresh: object, bench: bool) -> Image:
    if afresh or bench:
        raise InputError(
            "--only ato: takes neither --vehicle nor --bench nor --system; its one image comes from `atp build --line`"
        )
    if not image_folder(folder, ATO_BOARD, "service").is_dir():
        raise InputError(f"{folder}: no image for ATO here; make it with `atp build --line LINE --output {folder}`")
    return load_image(folder, ATO_BOARD, "service")


def _check_roles(consoles: Sequence[Console], for_ato: bool) -> None:
    """A board that was not named is never turned from a channel into ATO, or back."""
    for console in consoles:
        manifest = maintenance.read_manifest(console)
        if manifest and manifest.board and (manifest.board == ATO_BOARD) != for_ato:
            raise InputError(f"{console.url}: this is board {manifest.board.upper()}; to replace that, give --port")


def _place_in_pair(console: Console) -> int:
    """A board keeps its channel, whatever its port is called today."""
    manifest = maintenance.read_manifest(console)
    return {"a": 0, "b": 2}.get(manifest.board if manifest else "", 1)


def _describe_image(manifest: Manifest | None) -> str:
    if manifest is None or not manifest.board:
        return "no image; run `atp flash`"
    return f"board {manifest.board.upper()}, {manifest.kind} image {manifest.release}, digest {manifest.digest}"


def _describe_fuse(cause: str | None) -> str:
    return f"BLOWN ({cause}); see `atp log`, then `atp reset-fuse`" if cause else "whole"


def _show_flashed(console: Console, image: Image, vehicle_before: tuple[int, ...] | None) -> None:
    print(f"{console.url}: {_describe_image(Manifest.parse(image[MANIFEST_PATH]))}, verified")
    print(f"  vehicle   {describe(_vehicle_of(image))}")
    if vehicle_before not in (None, _vehicle_of(image)):
        print(f"  it was    {describe(vehicle_before)}")
    print(f"  fuse      {_describe_fuse(maintenance.read_fuse(console))}")


def _show_status(url: str, status: Status) -> None:
    print(f"{url}: {_describe_image(status.manifest)}")
    print(f"  platform  {status.platform}")
    if status.manifest:
        more = f", and {len(status.faults) - 1} more" if len(status.faults) > 1 else ""
        print("  program   " + (f"DAMAGED: {status.faults[0]}{more}; run `atp flash`" if status.faults else "intact"))
        print(f"  vehicle   {describe(status.vehicle)}")
    print(f"  fuse      {_describe_fuse(status.fuse)}")


def _mismatch(one: Status, other: Status) -> str | None:
    if not (one.manifest and other.manifest):
        return None
    if {one.manifest.board, other.manifest.board} != set(CHANNELS):
        return "they need one of each channel"
    if (one.manifest.kind, one.manifest.release) != (other.manifest.kind, other.manifest.release):
        return "their images are of different kinds or releases"
    return "their vehicle settings differ" if one.vehicle != other.vehicle else None
