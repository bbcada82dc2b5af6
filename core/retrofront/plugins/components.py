"""Component types, and the quantities that they give."""

from collections.abc import Callable, Mapping

from attrs import field, frozen

from retrofront.plugins.keys import Key
from retrofront.plugins.records import Option, Part, Space


@frozen
class PerUnit:
    """An amount for each unit of a simulated response, such as fuel per kWh of heat.

    In a shared plant, it counts for the response of every building served, and for the plant's own.
    `when_bought` takes the response as it was after the part's first purchase, whatever later stages make of it.
    """

    response: str
    amount: float
    when_bought: bool = field(default=False, kw_only=True)


@frozen
class IfAny:
    """An amount that counts once while the building's total of `quantity` is above 0."""

    quantity: str
    amount: float


Amount = float | PerUnit | IfAny
Quantities = Mapping[str, Amount | tuple[Amount, ...]]


@frozen
class ComponentType:
    """A kind of space, and the options that fit it.

    `quantities` turns a part into named amounts, which a plan sums. `check` may raise DataError for a space
    or option whose keys do not go together. A building has at most one space of a `single` type, and
    only a `shared` type may stand in a plant. One that `gives_way` is dropped if another plugin has its name.
    """

    name: str
    space_keys: tuple[Key, ...] = field(converter=tuple[Key, ...])
    option_keys: tuple[Key, ...] = field(converter=tuple[Key, ...])
    quantities: Callable[[Part], Quantities]
    check: Callable[[Space | Option], None] | None = field(default=None, kw_only=True)
    single: bool = field(default=False, kw_only=True)
    shared: bool = field(default=False, kw_only=True)
    meaning: str = field(default="", kw_only=True)
    gives_way: bool = field(default=False, kw_only=True)
