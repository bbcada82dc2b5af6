"""The keys that the core itself reads, and the limits on a study's size. Plugins declare all other keys."""

from retrofront.kit.keys import Key

MOST_YEARS = 200
MOST_OBJECTIVES = 8
MOST_CELLS = 100_000
DEFAULT_GRID = 10

ID = Key("id", "", "any text without /, = or @", kind="text", required=True)
TYPE = Key("type", "", "a component type", kind="text", required=True)
_LIFE = {"kind": "whole", "low": 1, "high": 500}

STUDY = (
    Key("name", "", "a label", kind="text"),
    Key("currency", "", "a label for money", kind="text", default=""),
)
ECONOMICS = (
    Key("years", "years", "the calculation period", kind="whole", required=True, low=1, high=MOST_YEARS),
    Key("discount_rate", "share", "real, a year", required=True, low=-0.1, high=0.5),
)
OPTION = (ID, TYPE, Key("lifetime", "years", "until it is bought again", required=True, **_LIFE))  # type: ignore[arg-type]
SPACE = (
    ID,
    TYPE,
    Key("allow", "", "patterns of option ids; all by default, and [] for none", kind="texts"),
    Key("must_replace", "", "keeping is not a choice", kind="flag", default=False),
)
BUILDING = (ID, Key("floor_area", "m²", "heated floor area", required=True, low=1, high=1e6))
LIMIT = (Key("min", "", "the lowest value allowed"), Key("max", "", "the highest value allowed"))

SOLVER = (Key("name", "", "a solver plugin", kind="text", default="glpk"),)
LINEARISATION = (
    Key("tolerance", "share", "worst error on plans not fitted to", default=0.005, low=1e-5, high=0.4),
    Key("max_planes", "", "per response", kind="whole", default=30, low=1, high=200),
)
SEARCH: tuple[Key, ...] = ()
