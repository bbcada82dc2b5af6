"""Turns the text of arguments into what the Python interface takes."""

from pathlib import Path

from retrofront.errors import mistake, suggestion
from retrofront.study.fields import named
from retrofront.study.model import Study


def study_file(path: Path) -> Path:
    return path / "study.toml" if path.is_dir() else path


def parse_names(text: str | None) -> list[str] | None:
    return None if text is None else [name for name in text.split(",") if name.strip()]


def parse_grid(text: str | None) -> list[int] | str | None:
    if text is None:
        return None
    try:
        return [int(level) for level in text.split(",")]
    except ValueError:
        return text


def parse_choices(study: Study, texts: list[str]) -> dict[str, dict[str, str]]:
    """A space without a building means that space in every building that has it."""
    choices: dict[str, dict[str, str]] = {}
    for text in sorted(texts, key=lambda text: "/" in text):
        place = f"--choose {text}"
        target, equals, option = text.partition("=")
        building, slash, space = (piece.strip() for piece in target.rpartition("/"))
        if not equals or not space or not option:
            raise mistake(study.path, place, "write it as SPACE=OPTION, or BUILDING/SPACE=OPTION.")
        if any(other != text and other.partition("=")[0] == target for other in texts):
            raise mistake(study.path, place, "this space is given two choices.")
        owners = [building] if slash else [m.id for m in study.members if named(space, (s.id for s in m.spaces))]
        if not owners:
            spaces = dict.fromkeys(each.id for member in study.members for each in member.spaces)
            raise mistake(study.path, place, f"there is no space '{space}'.{suggestion(space, spaces)}")
        for owner in owners:
            choices.setdefault(owner, {})[space] = option
    return choices
