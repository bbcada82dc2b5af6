"""Calls hooks through pluggy, and keeps track of which plugin gave each answer or failed."""

import contextlib
import contextvars
import functools
import inspect
import os
import traceback
import types
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pluggy

from retrofront.errors import DataError, PluginError, StudyError, suggestion
from retrofront.plugins import hookspecs

LEAVE_OUT = "no:"  # before a plugin's name, in place of a file
_MARK = f"{hookspecs.PROJECT}_impl"  # the attribute in which `hookimpl` leaves its options


class _Call(NamedTuple):
    """A call that is under way: what it is for, and each plugin's answer so far."""

    doing: str
    answers: list[tuple[str, Any]]


_CALL: contextvars.ContextVar[_Call] = contextvars.ContextVar("call")


class Hooks:
    """pluggy does not say which plugin answered. So it is given stand-ins, which call the plugins and note that."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager(hookspecs.PROJECT)
        self._manager.add_hookspecs(hookspecs)

    def register(self, plugin: object, name: str) -> None:
        stand_in = types.ModuleType(name)
        known = [hook for hook in vars(hookspecs) if hook.startswith("retrofront_")]
        for attribute in _candidates(plugin):
            if (options := self._manager.parse_hookimpl_opts(plugin, attribute)) is None:
                continue
            hook = options.get("specname") or attribute
            if hook in known:
                setattr(stand_in, attribute, _noting(getattr(plugin, attribute), name, getattr(hookspecs, hook)))
            elif not options.get("optionalhook"):
                raise PluginError(f"Plugin '{name}': there is no hook '{hook}'.{suggestion(hook, known)}")
        self._manager.register(stand_in, name)

    def hooks_of(self, plugin: str) -> list[str]:
        return [caller.name for caller in self._manager.get_hookcallers(self._manager.get_plugin(plugin)) or ()]

    def answers(self, hook: str, doing: str = "", **arguments: Any) -> list[tuple[str, Any]]:
        """Each answer that is not None, with its plugin. The last is of the plugin that pluggy calls first."""
        answers, given = self._call(hook, doing, arguments)
        origins = {id(answer): plugin for plugin, answer in given}
        return [(origins.get(id(answer)) or self._wrapper_of(hook), answer) for answer in answers]

    def gather(self, hook: str, kind: type, **arguments: Any) -> list[tuple[str, Any]]:
        """For a hook that returns lists: all their items, each with its plugin."""
        answers, given = self._call(hook, hook, arguments)
        origins = {id(item): plugin for plugin, answer in given for item in _items(answer, kind)}
        items = (item for answer in answers for item in _items(answer, kind))
        found = [(origins.get(id(item)) or self._wrapper_of(hook), item) for item in items]
        for plugin, item in found:
            if not isinstance(item, kind):
                raise PluginError(
                    f"Plugin '{plugin}': {hook} returned a {type(item).__name__}. Return a list of {kind.__name__}."
                )
        return found

    def _call(self, hook: str, doing: str, arguments: dict[str, Any]) -> tuple[list[Any], list[tuple[str, Any]]]:
        """The answers as the wrappers leave them, and as the plugins gave them."""
        token = _CALL.set(call := _Call(doing or hook, []))
        try:
            answers = getattr(self._manager.hook, hook)(**arguments)
        finally:
            _CALL.reset(token)
        if not isinstance(answers, list):
            raise PluginError(f"Plugin '{self._wrapper_of(hook)}': a wrapper of {hook} must return a list of answers.")
        return [answer for answer in reversed(answers) if answer is not None], call.answers

    def _wrapper_of(self, hook: str) -> str:
        """An answer that no plugin gave is a wrapper's. pluggy lists the outermost last."""
        return str(getattr(self._manager.hook, hook).get_hookimpls()[-1].plugin_name)


def _candidates(plugin: object) -> list[str]:
    """The attributes that may implement a hook. pluggy is slow to rule out the many others that a module has."""
    members = vars(plugin) if inspect.ismodule(plugin) else {}
    unmarked = {name for name, each in members.items() if not (inspect.isroutine(each) and hasattr(each, _MARK))}
    return [name for name in dir(plugin) if name not in unmarked]


def _items(answer: Any, kind: type) -> list[Any]:
    is_many = hasattr(answer, "__iter__") and not isinstance(answer, kind)
    return list(answer) if is_many else [answer]


@functools.lru_cache(maxsize=256)
def _noting(function: Callable[..., Any], plugin: str, spec: Callable[..., Any]) -> Callable[..., Any]:
    """A stand-in that takes all arguments of the hook, and passes on those that `function` names, default or not."""
    offered = list(inspect.signature(spec).parameters)
    parameters = inspect.signature(function).parameters.values()
    plain = (each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD))
    wanted = [each for each in plain if each.name in offered or each.default is each.empty]
    if unknown := [each.name for each in wanted if each.name not in offered]:
        raise TypeError(f"{spec.__name__} has no argument '{unknown[0]}'.{suggestion(unknown[0], offered)}")
    by_position = [offered.index(each.name) for each in wanted if each.kind == each.POSITIONAL_ONLY]
    by_name = {each.name: offered.index(each.name) for each in wanted[len(by_position) :]}

    def call(values: tuple[Any, ...]) -> Any:
        return function(*[values[at] for at in by_position], **{name: values[at] for name, at in by_name.items()})

    def answer(*values: Any) -> Any:
        under_way = _CALL.get()
        try:
            found = call(values)
            found = list(found) if isinstance(found, Iterator) else found  # a generator fails only when it is run
        except (Exception, SystemExit):
            with blame(plugin, under_way.doing):
                raise
        if found is not None:
            under_way.answers.append((plugin, found))
        return found

    def wrap(*values: Any) -> Generator[Any, Any, Any]:
        with blame(plugin, _CALL.get().doing):
            return (yield from call(values))

    options = getattr(function, _MARK)
    is_wrapper = (options.get("wrapper") or options.get("hookwrapper")) and inspect.isgeneratorfunction(function)
    stand_in = functools.update_wrapper(wrap if is_wrapper else answer, spec)  # pluggy reads the arguments from there
    return hookspecs.hookimpl(stand_in, **options)


def way_out(plugin: str) -> str:
    """How to run without a plugin, as the end of a sentence."""
    return "run without it" if plugin.endswith(".py") else f"leave it out with `--plugin {LEAVE_OUT}{plugin}`"


@contextlib.contextmanager
def blame(plugin: str, doing: str) -> Iterator[None]:
    """Turn any failure of a plugin's code into an error that names it."""
    try:
        yield
    except (DataError, PluginError, StudyError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        own = str(Path(__file__).parents[1]) + os.sep
        frames = [f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith(own)]
        frames = [f for f in frames if not f.filename.startswith("<") and "contextlib" not in f.filename]
        where = f" ({Path(frames[0].filename).name}, line {frames[0].lineno})" if frames else ""
        raise PluginError(
            f"Plugin '{plugin}' failed in {doing}{where}: {type(error).__name__}: {str(error).rstrip('.')}. "
            f"Correct the plugin, or {way_out(plugin)}."
        ) from error
