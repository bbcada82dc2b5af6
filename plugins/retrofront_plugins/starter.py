"""The study that `retrofront new` writes."""

from importlib.resources import files

from retrofront import hookimpl


@hookimpl
def retrofront_starter() -> str:
    return files(__package__).joinpath("starter.toml").read_text(encoding="utf-8")
