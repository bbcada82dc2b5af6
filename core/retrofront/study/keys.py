"""The keys that the core itself reads, and the limits on a study's size. Plugins declare all other keys."""

from attrs import evolve

from retrofront.plugins.keys import Key

MOST_MB = 20
MOST_NESTING = 12
MOST_BUILDINGS = MOST_OPTIONS = 20_000
MOST_SPACES = 2_000  # in a building
MOST_SPACES_IN_ALL = 400_000
MOST_YEARS = 200
MOST_OBJECTIVES = 8
MOST_STAGES = 50
MOST_SCENARIOS = 50
MOST_CELLS = 100_000
DEFAULT_GRID = 10

ID = Key("id", "", "its name: any text without /, = or @", kind="text", required=True)
TYPE = Key("type", "", "what kind of part it is, such as `wall` or `heating`", kind="text", required=True)

STUDY = (
    Key("name", "", "the report's title; the file's name by default", kind="text"),
    Key("author", "", "who answers for the report", kind="text", default=""),
    Key("currency", "", "what money is called, such as SEK", kind="text", default=""),
    Key("first_year", "", "year 0 in the calendar; the year of the run by default", kind="whole", low=1900, high=2500),
    Key(
        "fitted_from",
        "",
        "written by `calibrate`: each file that it copied from, and a checksum",
        kind="texts",
        default=(),
    ),
)
LABEL = Key("label", "", "what people see in place of the id", kind="text", default="", gives_way=True)
PACKAGE = (
    LABEL,
    Key("choose", "", "its measures, each as [BUILDING/]SPACE=OPTION[@YEAR]", kind="texts", required=True),
)
MOST_PACKAGES = 20
ECONOMICS = (
    Key("years", "years", "the calculation period", kind="whole", required=True, low=1, high=MOST_YEARS),
    Key(
        "discount_rate",
        "share",
        "by which later money counts for less, a year and beyond inflation",
        required=True,
        low=-0.1,
        high=0.5,
    ),
)
PER = Key(
    "per",
    "",
    "what its money and carbon count for; m2 by default, where the space has an area",
    kind="text",
    choices=("m2", "piece", "space"),
)
ASSUMED = Key("assumed", "", "its keys whose values are guesses, or `all`", kind="texts", default=(), gives_way=True)
KNOWN = Key(
    "known", "", "its keys that calibration must leave alone, or `all`", kind="texts", default=(), gives_way=True
)
OPTION = (
    ID,
    TYPE,
    LABEL,
    ASSUMED,
    Key("lifetime", "years", "until it is bought again", kind="whole", required=True, low=1, high=500),
    PER,
    Key("keeps_part", "", "it is added to today's part, whose `delta_u`, maintenance and renewals go on", kind="flag"),
)
SPACE = (
    ID,
    TYPE,
    LABEL,
    Key("allow", "", "patterns of the options that it may take; all by default, and [] for none", kind="texts"),
    Key("must_replace", "", "every plan must take an option here", kind="flag", default=False),
    Key("remaining_life", "years", "until the kept part is renewed like for like", kind="whole", low=0, high=500),
    Key("lifetime", "years", "between renewals of the kept part", kind="whole", low=1, high=500),
    PER,
    Key("count", "", "of pieces, for prices per piece", above=0, high=1e6),
    ASSUMED,
    KNOWN,
)
BUILDING = (ID, LABEL, Key("floor_area", "m²", "heated floor area", required=True, low=1, high=1e6), ASSUMED, KNOWN)
AMOUNTS = {"kwh": "kWh", "mwh": "MWh", "m3": "m³", "litres": "l"}
HEATING_VALUE = Key(
    "kwh_per_unit", "kWh", "in each m³ or litre; 10.5 for gas and 10 for oil by default", above=0, high=5e3
)
BILL_CARRIER = Key("carrier", "", "what was bought", kind="carrier", required=True)
BILL = (
    Key("from", "", "its first day", kind="date", required=True),
    Key("to", "", "its last day", kind="date", required=True),
    BILL_CARRIER,
    *(Key(name, unit, "the amount; give one of the four", low=0) for name, unit in AMOUNTS.items()),
    HEATING_VALUE,
)
BILL_TABLE = (
    Key("file", "", "the table's path", kind="text", required=True),
    Key("column", "", "the title of the amounts, if several columns have some", kind="text"),
    Key("decimal", "", "the decimal mark, if the numbers do not show it", kind="text", choices=(",", ".")),
    evolve(BILL_CARRIER, required=False),
    HEATING_VALUE,
)
MOST_BILLS = 4_000  # of a building
PLANT = (ID, LABEL, Key("serves", "", "patterns of the buildings that it heats", kind="texts", required=True))
LIMIT = (
    Key("min", "", "the lowest value allowed"),
    Key("max", "", "the highest value allowed"),
    Key("per_m2", "", "the values are per m² of floor", kind="flag", default=False),
    Key("by_year", "", "a yearly figure must hold from the work of this year on", kind="whole", low=0, high=MOST_YEARS),
)
STAGES = (
    Key(
        "years",
        "",
        "a list of the years in which work can be done, counted from 0",
        kind="numbers",
        required=True,
        low=0,
        high=MOST_YEARS,
    ),
)
SCENARIO = (Key("cost_factor", "", "multiplies the price of every purchase", default=1.0, above=0, high=20),)

SOLVER = (
    Key("name", "", "`glpk`, `highs` or a plugin's solver", kind="text", default="glpk"),
    Key("time_limit", "s", "for the search; what was found by then is returned", above=0),
    Key("gap", "share", "how far from its bound a plan may be when the solver stops", default=0.0, low=0, high=0.5),
)
LINEARISATION = (
    Key("method", "", "how planes are fitted", kind="text", default="adaptive", choices=("adaptive", "thesis")),
    Key(
        "tolerance",
        "share",
        "the largest error allowed, on plans that the planes were not fitted to",
        default=0.005,
        low=1e-5,
        high=0.4,
    ),
    Key("max_planes", "", "the most planes for each simulated figure", kind="whole", default=30, low=1, high=200),
    Key("pieces", "", "the number of planes of the method `thesis`", kind="whole", default=3, low=1, high=50),
)
METHODS = ("auto", "enumeration", "pruning", "milp", "decomposition", "local")
SEARCH = (
    Key("method", "", "how plans are found", kind="text", default="auto", choices=METHODS),
    Key(
        "correct",
        "",
        "false is the thesis's way: the plans of the linearised model, as they are",
        kind="flag",
        default=True,
    ),
    Key(
        "max_plans",
        "",
        "the most plans to list of a complete front; a larger one is thinned",
        kind="whole",
        default=5000,
        low=10,
        high=200_000,
    ),
)
