"""The files that make up a Shapefile, GeoPackage or geodatabase, gathered for GDAL.

GDAL sees only a temporary folder with names of our choosing. So nothing in a user's path can be
taken for a URL or a virtual file system, and a file is known by its contents.
"""

import os
import shutil
import struct
import zlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple, NoReturn
from zipfile import BadZipFile, ZipFile

from hypercube_cli.inputs.apart import apart
from hypercube_cli.inputs.archives import BOUNDED_METHODS, check_unpacked
from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.file_formats import (
    GEOPACKAGE,
    SHAPEFILE,
    SIGNATURE_BYTES,
    format_of,
)
from hypercube_cli.inputs.layers.dbase_text import LANGUAGE_AT
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.util.file_record import identity_of, note_read

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_NEEDED_PARTS = {".shx": "its index", ".dbf": "its columns"}
_SIGNATURES = {".shp": SHAPEFILE, ".shx": SHAPEFILE, ".gpkg": GEOPACKAGE}


class Dataset(NamedTuple):
    """One Shapefile, dBase table, GeoPackage or geodatabase, and the files that it is made of."""

    name: str
    ending: str  # .shp, .dbf, .gpkg or .gdb
    parts: Mapping[str, str]  # by ending, or by name in a geodatabase: the path or zip member


def datasets_among(paths: Iterable[str]) -> list[Dataset]:
    """Return the datasets that the files of a folder or an archive make up."""
    by_stem: dict[str, dict[str, str]] = {}
    by_folder: dict[str, dict[str, str]] = {}
    for given in sorted(paths):
        path = PurePosixPath(given.replace("\\", "/"))
        if not path.name.startswith(".") and not given.endswith(("/", "\\")):
            stem = str(path.with_suffix("")).casefold()
            by_stem.setdefault(stem, {})[path.suffix.lower()] = given
            by_folder.setdefault(str(path.parent), {})[path.name.lower()] = given
    found = [
        Dataset(folder, ".gdb", {name: at for name, at in parts.items() if name.startswith("a0")})
        for folder, parts in by_folder.items()
        if any(name.endswith(".gdbtable") for name in parts)
    ]
    for parts in by_stem.values():
        if ".shp" in parts:
            own = {ending: parts[ending] for ending in SHAPEFILE_PARTS if ending in parts}
            found.append(Dataset(parts[".shp"][: -len(".shp")], ".shp", own))
        if ".gpkg" in parts:
            found.append(Dataset(parts[".gpkg"], ".gpkg", {".gpkg": parts[".gpkg"]}))
    return found


def companions(path: Path) -> list[Path]:
    """Return the files of the layer at `path`: a Shapefile's parts, or a folder's layer files."""
    try:
        if path.is_dir():
            return [each for each in path.iterdir() if _is_part_of_layer(each, path)]
        return [
            each
            for each in path.parent.iterdir()
            if each.stem.casefold() == path.stem.casefold()
            and each.suffix.lower() in SHAPEFILE_PARTS
        ]
    except (OSError, ValueError):
        return []


def _is_part_of_layer(file: Path, folder: Path) -> bool:
    ending = file.suffix.lower()
    is_in_geodatabase = folder.suffix.lower() == ".gdb" or ending.startswith(".gdb")
    return is_in_geodatabase or ending in (*SHAPEFILE_PARTS, ".gpkg")


def note_companions(path: Path) -> None:
    """Record every file of a Shapefile or a geodatabase as an input."""
    if path.suffix.lower() in SHAPEFILE_PARTS or os.path.isdir(path):
        note_read(*(identity_of(str(each)) for each in companions(path)))


def lay_out(datasets: Sequence[Dataset], name: str, is_zip: bool, folder: Path) -> list[Path]:
    """Put each dataset's parts in a new folder below `folder`, check them, and return its path.

    `name` is the file or folder that the user gave. If `is_zip`, the parts are its members.
    """
    mains, targets = [], {}
    for number, dataset in enumerate(datasets):
        main = folder / str(number) / f"layer{dataset.ending}"
        (main if dataset.ending == ".gdb" else main.parent).mkdir(parents=True)
        mains.append(main)
        for key, part in dataset.parts.items():
            targets[main / key if dataset.ending == ".gdb" else main.with_suffix(key)] = part
    (_unzip if is_zip else _link)(targets, name)
    for target, part in targets.items():
        # Some programs leave a dBase table's date blank, so its size is what is checked.
        if (kind := _SIGNATURES.get(target.suffix)) and format_of(_start(target)) != kind:
            damaged(name, f"{Path(part).name} is not {kind.name}")
    for dataset, main in zip(datasets, mains, strict=True):
        if dataset.ending == ".shp":
            _check_shapefile(dataset, main, name)
        if ".dbf" in dataset.parts:
            _check_dbase(main, name)
    return mains


def damaged(name: str, reason: str) -> NoReturn:
    """Refuse the file `name` as damaged, for this reason."""
    problem = f"cannot read this file, which may be damaged: {reason.rstrip('.')}"
    refuse(Location(Source(name)), problem, "Export or copy it again.")


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(SIGNATURE_BYTES)


def _link(targets: Mapping[Path, str], name: str) -> None:
    for target, part in targets.items():
        note_read(identity_of(part))
        if not os.path.isfile(part):  # to open a pipe would wait for ever
            damaged(name, f"{Path(part).name} is not a file")
        try:
            _start(Path(part))
        except OSError as error:
            damaged(name, f"{Path(part).name}: {error.strerror}")
        try:
            target.symlink_to(os.path.abspath(part))
        except OSError:  # Windows allows links only to some users
            shutil.copyfile(part, target)


def _unzip(targets: Mapping[Path, str], name: str) -> None:
    with ZipFile(name) as archive:
        members = list(map(archive.getinfo, targets.values()))
    total = sum(member.file_size for member in members)
    check_unpacked(total, name, "Unpack it, and name the one layer that is needed.")
    if all(member.compress_type in BOUNDED_METHODS for member in members):
        _unpack(targets, name)
    else:
        apart(name, total, "zipfile", _unpack, targets, name)


def _unpack(targets: Mapping[Path, str], name: str) -> None:
    """A member that is longer than it states is cut there, and then fails its checksum."""
    with ZipFile(name) as archive:
        for target, part in targets.items():
            try:
                with archive.open(part) as packed, target.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
            except (OSError, BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
                damaged(name, f"{Path(part).name}: {getattr(error, 'strerror', None) or error}")


def _check_shapefile(dataset: Dataset, main: Path, name: str) -> None:
    """GDAL reads the features past a cut as having no geometry, so sizes are checked here."""
    for ending, holds in _NEEDED_PARTS.items():
        if ending not in dataset.parts:
            problem = f"this Shapefile lacks {Path(dataset.name).name}{ending}, which holds {holds}"
            cure = "Keep the .shp, .shx, .dbf and .prj files together."
            refuse(Location(Source(name)), problem, cure)
    for ending in (".shp", ".shx"):
        with main.with_suffix(ending).open("rb") as file:
            stated_words = int.from_bytes(file.read(28)[24:])
        if main.with_suffix(ending).stat().st_size < max(100, 2 * stated_words):
            damaged(name, f"its {ending} file is cut short")


def _check_dbase(main: Path, name: str) -> None:
    dbf = main.with_suffix(".dbf")
    data = _start(dbf)
    count, start, width = struct.unpack("<4xIHH", data[:12].ljust(12, b"\xff"))
    if dbf.stat().st_size < start + count * width or start <= LANGUAGE_AT or b"\0" not in data[:32]:
        damaged(name, "its .dbf file is cut short, or is no dBase table")
    if main.suffix == ".shp" and (main.with_suffix(".shx").stat().st_size - 100) // 8 != count:
        damaged(name, "its .shx and .dbf files have different numbers of features")
