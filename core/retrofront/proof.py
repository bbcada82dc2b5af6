"""What a result claims about its plans."""

from typing import Literal

from attrs import frozen

Claim = Literal["complete", "optimal", "within_gap", "unproven"]
Stop = Literal["time limit", "interrupt"]


@frozen
class Proof:
    """`claim` is one of:

    - "complete": the plans are the whole front of the simulated building;
    - "optimal": each plan is on that front, and is the best in its cell of the grid;
    - "within_gap": no plan is better than a listed one by more than `gap`, as `gap_of` measures it;
    - "unproven": the plans are the best that were found.

    A claim holds if what it `assumes` does. `thinned` is the share of each objective's range by which a plan
    left out of a complete run may be better than a listed one. A `partial` search was `stopped_by` something.
    `statement` says it all in words.
    """

    claim: Claim
    method: str
    gap: float | None = None
    gap_of: str | None = None
    assumes: str | None = None
    thinned: float = 0.0
    partial: bool = False
    stopped_by: Stop | None = None
    statement: str = ""
