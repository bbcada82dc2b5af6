"""Turns the text of arguments into what the Python interface takes."""

from pathlib import Path

from retrofront.study.choices import read_entries
from retrofront.study.fields import Fields, Where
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
    fields = Fields()
    choices = read_entries(fields, study, ((text, Where(str(study.path), f"--choose {text}")) for text in texts))
    fields.finish()
    return choices
