"""Finds plugins, collects what they offer, and names the one at fault when something breaks."""

import contextlib
import functools
import hashlib
import importlib.metadata
import importlib.util
import os
import sys
import traceback
import types
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, get_args

import pluggy
from attrs import frozen

from retrofront.errors import DataError, PluginError, RetrofrontError, suggestion
from retrofront.plugins import hookspecs
from retrofront.plugins.components import ComponentType
from retrofront.plugins.keys import Key, Section
from retrofront.plugins.objectives import Objective
from retrofront.plugins.simulations import Simulation
from retrofront.plugins.solvers import Solver


@frozen
class PluginFile:
    """A one-file plugin, held as text so that it can travel to other processes."""

    path: str
    source: str


PluginSource = str | os.PathLike[str] | PluginFile


class Registry:
    """The installed plugins, and any given as files."""

    def __init__(self, files: Iterable[PluginSource] = ()) -> None:
        self.files = tuple(dict.fromkeys(_read(file) for file in files))
        self.versions: dict[str, str] = {}
        self._manager = pluggy.PluginManager(hookspecs.PROJECT)
        self._manager.add_hookspecs(hookspecs)
        self._owners: dict[int, str] = {}
        self._discover()
        self.objectives: dict[str, Objective] = self._collect("retrofront_objectives", Objective)
        self.types: dict[str, ComponentType] = self._collect("retrofront_component_types", ComponentType)
        self.simulations: dict[str, Simulation] = self._collect("retrofront_simulations", Simulation)
        self.solvers: dict[str, Solver] = self._collect("retrofront_solvers", Solver)
        self._check_responses()
        self.needs = tuple(dict.fromkeys(n for each in self.objectives.values() for n in each.needs))
        self.keys = self._collect_keys()

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.files,)

    @functools.cached_property
    def digest(self) -> str:
        """A hash of the versions and the code of retrofront and of every plugin."""
        hasher = hashlib.sha256(repr(sorted(self.versions.values())).encode())
        packages = {
            module.__name__.split(".")[0]
            for module in self._manager.get_plugins()
            if isinstance(module, types.ModuleType)
        }
        for package in (sys.modules[name] for name in sorted(packages) if not name.startswith("retrofront_plugin_")):
            folders = [Path(folder) for folder in getattr(package, "__path__", ())]
            for path in sorted(p for folder in folders for p in folder.rglob("*.py")) or [Path(package.__file__ or "")]:
                with contextlib.suppress(OSError):
                    hasher.update(path.read_bytes())
        return hasher.hexdigest()

    def owner(self, offered: object) -> str:
        """The name of the plugin that offered this objective, type, simulation or solver."""
        return self._owners.get(id(offered), hookspecs.PROJECT)

    def is_built_in(self, offered: object) -> bool:
        return self.versions.get(self.owner(offered), "").startswith(f"{hookspecs.PROJECT} ")

    def hooks_of(self, plugin: str) -> list[str]:
        return [caller.name for caller in self._manager.get_hookcallers(self._manager.get_plugin(plugin)) or ()]

    def callers(self, hook: str) -> list[tuple[str, Callable[..., Any]]]:
        """Each plugin's name and its implementation of a hook, which takes keyword arguments."""
        return [
            (impl.plugin_name, lambda impl=impl, **given: impl.function(*(given[a] for a in impl.argnames)))
            for impl in getattr(self._manager.hook, hook).get_hookimpls()
        ]

    def gather(self, hook: str, kind: type, **arguments: Any) -> list[tuple[str, Any]]:
        """Everything that the plugins return from a hook, each with its plugin's name."""
        found = []
        for plugin, call in self.callers(hook):
            with blame(plugin, hook):
                answer = call(**arguments)
                items = [answer] if isinstance(answer, kind) else list(answer or ())
            for item in items:
                if not isinstance(item, kind):
                    raise PluginError(
                        f"Plugin '{plugin}': {hook} returned a {type(item).__name__}. Return a list of {kind.__name__}."
                    )
                found.append((plugin, item))
        return found

    def solver(self, name: str) -> Solver:
        if name not in self.solvers:
            raise RetrofrontError(f"Unknown solver '{name}'.{suggestion(name, self.solvers)}")
        return self.solvers[name]

    def _discover(self) -> None:
        points = importlib.metadata.entry_points(group=hookspecs.PROJECT)
        for point in sorted(points, key=lambda p: (not p.module.startswith(hookspecs.PROJECT), p.name)):
            with blame(point.name, f"importing {point.value}"):
                self._manager.register(point.load(), point.name)
            self.versions[point.name] = f"{point.dist.name} {point.dist.version}" if point.dist else ""
        for file in self.files:
            digest = hashlib.sha256(file.source.encode()).hexdigest()[:16]
            module = types.ModuleType(f"retrofront_plugin_{digest}")
            module.__file__ = file.path
            sys.modules[module.__name__] = module  # dataclasses look their module up there
            with blame(file.path, "importing it"):
                exec(compile(file.source, file.path, "exec"), module.__dict__)
                self._manager.register(module, file.path)
            if not self._manager.get_hookcallers(module):
                raise PluginError(
                    f"Plugin '{file.path}' implements no hook. Mark its functions with @retrofront.hookimpl."
                )
            self.versions[file.path] = f"file {digest}"
        known = [name for name in vars(hookspecs) if name.startswith("retrofront_")]
        for name, caller in vars(self._manager.hook).items():
            for impl in caller.get_hookimpls() if name not in known else ():
                if not impl.optionalhook:
                    raise PluginError(
                        f"Plugin '{impl.plugin_name}': there is no hook '{name}'.{suggestion(name, known)}"
                    )

    def _collect(self, hook: str, kind: type) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for plugin, item in sorted(self.gather(hook, kind), key=lambda x: getattr(x[1], "replaces", False)):
            if item.name in found and not getattr(item, "replaces", False):
                raise PluginError(
                    f"Plugin '{plugin}': the {kind.__name__} '{item.name}' is already defined by plugin "
                    f"'{self.owner(found[item.name])}'. Give it another name."
                )
            found[item.name] = item
            self._owners[id(item)] = plugin
        return found

    def _check_responses(self) -> None:
        givers: dict[tuple[str, bool], Simulation] = {}
        for each in self.simulations.values():
            for name in each.outputs:
                if (other := givers.setdefault((name, each.for_plants), each)) is not each:
                    raise PluginError(
                        f"Plugin '{self.owner(each)}': the response '{name}' is already given by the simulation "
                        f"'{other.name}'. Rename it, or name the simulation so and set replaces=True."
                    )

    def _collect_keys(self) -> dict[str, dict[str, Key]]:
        sections: dict[str, dict[str, Key]] = {section: {} for section in get_args(Section)}
        for plugin, call in self.callers("retrofront_keys"):
            with blame(plugin, "retrofront_keys"):
                for section, keys in (call() or {}).items():
                    if section not in sections:
                        raise ValueError(f"no section '{section}'.{suggestion(section, sections)}")
                    for key in keys:
                        if sections[section].setdefault(key.name, key) != key:
                            raise ValueError(f"another plugin has the {section} key '{key.name}'. Rename it")
        for name in self.needs:
            sections["option"].setdefault(name, Key(name, meaning="needed by an objective", default=0.0))
        return sections


@functools.lru_cache(maxsize=4)
def _restored(files: tuple[PluginFile, ...]) -> Registry:
    return Registry(files)


@contextlib.contextmanager
def blame(plugin: str, doing: str) -> Iterator[None]:
    """Turn any failure of a plugin's code into an error that names it."""
    try:
        yield
    except (DataError, PluginError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        own = str(Path(__file__).parents[1]) + os.sep
        frames = [f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith(own)]
        frames = [f for f in frames if not f.filename.startswith("<") and "contextlib" not in f.filename]
        where = f" ({Path(frames[0].filename).name}, line {frames[0].lineno})" if frames else ""
        raise PluginError(
            f"Plugin '{plugin}' failed in {doing}{where}: {type(error).__name__}: {str(error).rstrip('.')}. "
            "Correct the plugin, or run without it."
        ) from error


def _read(file: PluginSource) -> PluginFile:
    if isinstance(file, PluginFile):
        return file
    try:
        return PluginFile(str(file), importlib.util.decode_source(Path(file).read_bytes()))
    except (OSError, SyntaxError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise PluginError(f"Plugin '{file}' cannot be read: {reason}. Check the path.") from error
