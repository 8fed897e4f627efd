"""Keep the import paths of version 1.0.0 working: each gives the module that now holds its names."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A path here stands for those below it too. The rows of `_SPLIT` list modules that left a package for another.
_RENAMED = {
    "colgen": "proof.colgen", "colgen.primal": "paper.primal", "colgen.schemes": "paper.schemes",
    "compact": "backends.compact", "exact": "proof.exact", "experiments": "batch", "heuristics": "search",
    "kernels": "problem.kernels", "kernels.labelling": "proof.kernels", "kernels.search": "search.kernels",
    "kernels.warmup": "runtime.warmup", "methods": "auto", "methods.auto": "auto.method", "methods.bounds": "bounds",
    "methods.extended_bound": "proof.extended_bound", "methods.registry": "registry",
    "methods.routing": "backends.routing.method", "model.roads": "roads.matrices", "routing": "backends.routing",
    "travel": "roads",
}  # fmt: skip
_SPLIT = (
    ("heuristics", "paper.heuristics", "greedy neighbourhoods vnd"),
    ("methods", "backends", "cpsat milp starting"),
    ("methods", "paper", "cg cg_progress greedy vnd"),
    ("methods", "runtime", "options workers"),
    ("model", "basics", "errors extras fields place printable terms units"),
    ("model", "checking", "checker completion planning reasons timetable"),
    ("model", "problem", "compilation insertion problem"),
    ("model", "runtime", "budget incumbent run session"),
)
_NEW_PATHS = _RENAMED | {f"{old}.{name}": f"{new}.{name}" for old, new, names in _SPLIT for name in names.split()}


class MovedModules:
    """An import hook. It fills a stand-in with the new module's names, so that no module is loaded twice."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, *parts = name.split(".")
        for depth in range(len(parts), 0, -1) if package == __package__ else ():
            if new := _NEW_PATHS.get(".".join(parts[:depth])):
                loader: Any = self
                return ModuleSpec(name, loader, origin=".".join([package, new, *parts[depth:]]), is_package=True)
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = import_module(getattr(module.__spec__, "origin", ""))
        vars(module).update(
            {key: value for key, value in vars(new).items() if not isinstance(value, ModuleType) and key[:2] != "__"}
        )


def install() -> None:
    sys.meta_path.append(MovedModules())
