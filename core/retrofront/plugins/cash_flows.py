"""Cash flows: the lines of the ledger that money objectives are made of."""

from typing import Any

from attrs import field, frozen, validators


@frozen(eq=False)
class CashFlow:
    """Money that is received; negative is paid. `amounts` maps years, from 0, to expressions, or is a series.

    Years after the study's last are left out. Flows of the same name share a line of the ledger.
    """

    name: str = field(validator=validators.instance_of(str))
    amounts: Any
