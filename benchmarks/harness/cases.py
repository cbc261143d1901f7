"""The cases, their targets and the peers' settings, as benchmarks/cases.toml records them."""

import os
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter

from .launch import launch

BENCHMARKS = Path(__file__).resolve().parent.parent
OUTPUT = BENCHMARKS.parent / "output" / "benchmarks"
TOLERANCE = 1e-8


@dataclass(frozen=True)
class Peer:
    name: str
    options: list[str]
    options_on_ranks: list[str]
    is_direct: bool

    def is_among(self, names: list[str]) -> bool:
        """A variant, such as boomeramg-l1, also goes by the name before its hyphen."""
        return self.name in names or self.name.partition("-")[0] in names


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    dimension: int
    target: float
    peers: list[Peer]
    left_out: dict[str, str]
    data_file: str | None
    geometry: str | None
    mesh_scale: float
    is_cell_centred: bool
    porosity: float | None

    @property
    def parameter_file(self) -> Path:
        return BENCHMARKS / "cases" / f"{self.name}.prm"

    def data_entries(self) -> dict[str, str] | None:
        """The entries that point to the case's public data, or None if that is not at hand."""
        if self.data_file is None:
            return {}
        directory = os.environ.get("TESSERA_DATA_DIR")
        if not directory or not (path := Path(directory, self.data_file)).is_file():
            return None
        return {"Problem/Coefficient/File": str(path.resolve())}

    def mesh_entries(self) -> dict[str, str]:
        """The entries that point to the case's Gmsh mesh or image, which is made if need be."""
        if self.porosity is not None:
            return {"Problem/Coefficient/File": str(pore_image(self.porosity))}
        if self.geometry is None:
            return {}
        source = BENCHMARKS / "cases" / self.geometry
        mesh = OUTPUT / "meshes" / f"{source.stem}-{self.mesh_scale:g}.msh"
        if not mesh.is_file() or mesh.stat().st_mtime < source.stat().st_mtime:
            mesh.parent.mkdir(parents=True, exist_ok=True)
            options = [f"-{self.dimension}", "-bin", "-clscale", str(self.mesh_scale)]
            launch(["gmsh", *options, str(source), "-o", str(mesh)])
        return {"Mesh/File": str(mesh)}


def pore_image(porosity: float) -> Path:
    """256^3 voxels of smoothed noise, cut at a level. The pores are about ten voxels wide."""
    path = OUTPUT / "meshes" / f"pores-{porosity:g}.npy"
    if not path.is_file():
        field = gaussian_filter(np.random.default_rng(0).standard_normal((256,) * 3), 3)
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, field < np.quantile(field, porosity))
    return path


def read_peer(name: str, common: dict[str, Any], tuned: dict[str, Any]) -> Peer:
    options = common["options"].split()
    settings = {**common.get("settings", {}), **tuned}
    on_ranks = settings.pop("on_ranks", "").split()
    for key, value in settings.items():
        options += [f"-{common.get('prefix', '')}{key}", str(value)]
    return Peer(name, options, on_ranks, common.get("is_direct", False))


def read_cases() -> dict[str, Case]:
    data = tomllib.loads((BENCHMARKS / "cases.toml").read_text())
    return {
        name: Case(
            name,
            case["title"],
            case["dimension"],
            case["target"],
            [read_peer(peer, data["peer"][peer], tuned) for peer, tuned in case["peers"].items()],
            case.get("left_out", {}),
            case.get("data_file"),
            case.get("geometry"),
            case.get("mesh_scale", 1),
            case.get("is_cell_centred", False),
            case.get("porosity"),
        )
        for name, case in data["case"].items()
    }
