"""Finds plugins, collects what they offer, and names the one at fault when something breaks."""

import contextlib
import functools
import hashlib
import importlib.metadata
import importlib.util
import os
import sys
import types
from collections.abc import Iterable
from pathlib import Path
from typing import Any, get_args

from attrs import frozen

from retrofront.errors import PluginError, RetrofrontError, suggestion
from retrofront.plugins.calling import LEAVE_OUT, Hooks, blame, way_out
from retrofront.plugins.commands import Command
from retrofront.plugins.components import ComponentType
from retrofront.plugins.hookspecs import PROJECT
from retrofront.plugins.keys import Key, Section
from retrofront.plugins.objectives import Objective
from retrofront.plugins.series import Series
from retrofront.plugins.simulations import Simulation, pattern_of
from retrofront.plugins.solvers import Solver


@frozen
class PluginFile:
    """A one-file plugin, held as text so that it can travel to other processes."""

    path: str
    source: str


PluginSource = str | os.PathLike[str] | PluginFile


class Registry:
    """The installed plugins, and those of the `sources` that are files. A source "no:NAME" leaves one out."""

    def __init__(self, sources: Iterable[PluginSource] = ()) -> None:
        self._sources = tuple(dict.fromkeys(map(_read, sources)))
        self.versions: dict[str, str] = {}
        self.hooks = Hooks()
        self._owners: dict[int, str] = {}
        self._packages = {PROJECT}  # that hold the installed plugins' code
        self._load_installed([each.removeprefix(LEAVE_OUT) for each in self._sources if isinstance(each, str)])
        for file in (each for each in self._sources if isinstance(each, PluginFile)):
            self._load_file(file)
        self.objectives: dict[str, Objective] = self._collect("retrofront_objectives", Objective)
        self.types: dict[str, ComponentType] = self._collect("retrofront_component_types", ComponentType)
        simulations = self.hooks.gather("retrofront_simulations", Simulation)
        self.simulations: dict[str, Simulation] = self._standing(simulations, Simulation)
        self.series = Series([each for _, each in simulations], self.simulations, self.owner)
        self._replaced = [each for _, each in simulations if self.simulations[each.name] is not each]
        self.solvers: dict[str, Solver] = self._collect("retrofront_solvers", Solver)
        self.commands: dict[str, Command] = self._collect("retrofront_commands", Command)
        self._check_responses()
        self.needs = tuple(dict.fromkeys(n for each in self.objectives.values() for n in each.needs))
        self.keys = self._collect_keys()

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._sources,)

    @classmethod
    def built_in(cls) -> "Registry":
        return cls(LEAVE_OUT + name for name, each in _installed().items() if not each.is_own)

    @functools.cached_property
    def digest(self) -> str:
        """A hash of the versions and the code of retrofront and of every plugin. It is the same on every system."""
        hasher = hashlib.sha256(repr(sorted(self.versions.values())).encode())
        for package in (sys.modules[name] for name in sorted(self._packages) if name in sys.modules):
            paths = [path for folder in getattr(package, "__path__", ()) for path in Path(folder).rglob("*.py")]
            for path in sorted(paths, key=Path.as_posix) or [Path(getattr(package, "__file__", None) or "")]:
                with contextlib.suppress(OSError):
                    hasher.update(path.read_bytes().replace(b"\r\n", b"\n"))
        return hasher.hexdigest()

    def owner(self, offered: object) -> str:
        """The name of the plugin that offered this objective, type, simulation or solver."""
        return self._owners.get(id(offered), PROJECT)

    def is_built_in(self, offered: object) -> bool:
        return self._is_own(self.owner(offered))

    def why_not_given(self, response: str) -> str:
        """A sentence to add, if the simulation that gave a response was replaced by one that does not."""
        for replaced in (each for each in self._replaced if pattern_of(response, each.outputs)):
            plugin = self.owner(self.simulations[replaced.name])
            return f" Plugin '{plugin}' replaces '{replaced.name}', which does. Add it there, or {way_out(plugin)}."
        return ""

    def has_added(self, hook: str) -> bool:
        """Whether a plugin that is not built in implements a hook."""
        return any(hook in self.hooks.hooks_of(plugin) for plugin in self.versions if not self._is_own(plugin))

    def _is_own(self, plugin: str) -> bool:
        return self.versions.get(plugin, "").startswith(f"{PROJECT} ")

    def solver(self, name: str) -> Solver:
        if name not in self.solvers:
            raise RetrofrontError(f"Unknown solver '{name}'.{suggestion(name, self.solvers)}")
        return self.solvers[name]

    def _load_installed(self, left_out: list[str]) -> None:
        points = _installed()
        for name in (name for name in left_out if name not in points):
            raise PluginError(f"There is no installed plugin '{name}' to leave out.{suggestion(name, points)}")
        for name, each in ((name, each) for name, each in points.items() if name not in left_out):
            point = each.point
            with blame(name, f"importing {point.value}"):
                self.hooks.register(plugin := point.load(), name)
            self.versions[name] = f"{each.package} {each.version}" if each.package else ""
            modules = (point.module, getattr(plugin, "__module__", None) or point.module)
            self._packages.update(module.split(".")[0] for module in modules)

    def _load_file(self, file: PluginFile) -> None:
        digest = hashlib.sha256(file.source.encode()).hexdigest()[:16]
        module = types.ModuleType(f"retrofront_plugin_{digest}")
        module.__file__ = file.path
        sys.modules[module.__name__] = module  # dataclasses look their module up there
        with blame(file.path, "importing it"):
            exec(compile(file.source, file.path, "exec"), module.__dict__)
            self.hooks.register(module, file.path)
        if not self.hooks.hooks_of(file.path):
            raise PluginError(f"Plugin '{file.path}' implements no hook. Mark its functions with @retrofront.hookimpl.")
        self.versions[file.path] = f"file {digest}"

    def _collect(self, hook: str, kind: type) -> dict[str, Any]:
        return self._standing(self.hooks.gather(hook, kind), kind)

    def _standing(self, offered: list[tuple[str, Any]], kind: type) -> dict[str, Any]:
        """By name: what neither gives way nor is replaced."""
        found: dict[str, Any] = {}
        for plugin, item in sorted(offered, key=lambda x: getattr(x[1], "replaces", False)):
            if item.name in found and getattr(item, "gives_way", False):
                continue
            takes_over = getattr(item, "replaces", False) or getattr(found.get(item.name), "gives_way", False)
            if item.name in found and not takes_over:
                raise PluginError(
                    f"Plugin '{plugin}': the {kind.__name__} '{item.name}' is already defined by plugin "
                    f"'{self.owner(found[item.name])}'. Give it another name, or {way_out(plugin)}."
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
        for plugin, answer in self.hooks.answers("retrofront_keys"):
            with blame(plugin, "retrofront_keys"):
                for section, keys in (answer or {}).items():
                    if section not in sections:
                        raise ValueError(f"no section '{section}'.{suggestion(section, sections)}")
                    for key in keys:
                        first = sections[section].setdefault(key.name, key)
                        if first.gives_way and not key.gives_way:
                            sections[section][key.name] = key
                        elif first != key and not key.gives_way:
                            raise ValueError(f"another plugin has the {section} key '{key.name}'. Rename it")
        for name in self.needs:
            sections["option"].setdefault(name, Key(name, meaning="needed by an objective", default=0.0))
        return sections


@frozen
class _Installed:
    """An entry point, with the name and the version of its package."""

    point: importlib.metadata.EntryPoint
    package: str
    version: str

    @property
    def is_own(self) -> bool:
        return self.package == PROJECT


def _installed() -> dict[str, _Installed]:
    """By name, with the built-in ones first. A name that is taken gets its package's before it: acme.solar."""
    found = _entry_points(tuple(map(_last_change, sys.path)))
    by_name: dict[str, _Installed] = {}
    for each in sorted(found, key=lambda each: (not each.is_own, each.point.name, each.point.value)):
        name = each.point.name
        if all(each.point.value != other.point.value for other in by_name.values()):
            by_name[f"{each.package or each.point.module}.{name}" if name in by_name else name] = each
    return by_name


def _last_change(folder: str) -> tuple[str, int | None]:
    try:
        return os.path.abspath(folder), os.stat(folder or ".").st_mtime_ns
    except OSError:
        return folder, None


@functools.lru_cache(maxsize=1)
def _entry_points(path_changes: tuple[object, ...]) -> tuple[_Installed, ...]:
    """Metadata takes longer to read than a study, so it is read again only when a folder on the path has changed."""

    @functools.cache
    def package(dist: importlib.metadata.Distribution | None) -> tuple[str, str]:
        return (dist.name, dist.version) if dist else ("", "")

    return tuple(_Installed(point, *package(point.dist)) for point in importlib.metadata.entry_points(group=PROJECT))


@functools.lru_cache(maxsize=4)
def _restored(sources: tuple[PluginFile | str, ...]) -> Registry:
    """A worker need not have a plugin that was left out."""
    installed = {LEAVE_OUT + name for name in _installed()}
    return Registry(each for each in sources if isinstance(each, PluginFile) or each in installed)


def _read(file: PluginSource) -> PluginFile | str:
    if isinstance(file, PluginFile):
        return file
    if str(file).startswith(LEAVE_OUT):
        return str(file)
    try:
        return PluginFile(str(file), importlib.util.decode_source(Path(file).read_bytes()))
    except (OSError, SyntaxError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise PluginError(f"Plugin '{file}' cannot be read: {reason}. Check the path.") from error
