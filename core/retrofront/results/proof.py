"""What a result claims about its plans."""

from typing import Literal

from attrs import frozen

MEASURED_SLOPES = "each response's slopes stay within the range that was measured, widened by a margin"
MEASURED_TANGENTS = "no response lies further under its tangents than was measured, widened by a margin"
RANGES = "each objective's range"


@frozen
class Proof:
    """`claim` is one of:

    - "complete": the plans are the whole front of the simulated building;
    - "optimal": each plan is on that front, and is the best in its cell of the grid;
    - "within_gap": no plan is better than every listed one by more than `gap`, as `gap_of` measures it;
    - "unproven": the plans are the best that were found.

    A claim holds if what it `assumes` does. `thinned` is the share of each objective's range by which a plan
    left out of a complete run may be better than a listed one. A `partial` search was `stopped_by` something.
    """

    claim: Literal["complete", "optimal", "within_gap", "unproven"]
    method: str
    gap: float | None = None
    gap_of: str | None = None
    assumes: str | None = None
    thinned: float = 0.0
    partial: bool = False
    stopped_by: Literal["time limit", "interrupt"] | None = None

    @property
    def statement(self) -> str:
        """The claim in words."""
        if self.partial:
            return f"Partial: the {self.stopped_by} ended the search. The plans are simulated, but better may exist."
        if self.claim == "unproven":
            text = f"Not proven: these are the best plans that {self.method} found, and better may exist."
        else:
            claims = {
                "complete": "this is the complete front",
                "optimal": "every plan lies on the true front",
                "within_gap": f"no plan is better by more than {percent(self.gap or 0)} of {self.gap_of}",
            }
            provided = f", provided that {self.assumes}" if self.assumes else ""
            text = f"Proven by {self.method}: {claims[self.claim]}{provided}."
        if self.thinned:
            text += f" The front was too large to list, and is thinned to {percent(self.thinned)} of each range."
        return text


def relative_gap(value: float, bound: float) -> float:
    """How far a minimised value lies above its bound, as a share of the larger of them."""
    return float((value - bound) / (max(abs(value), abs(bound)) or 1.0))


def percent(share: float) -> str:
    """Two digits, never rounded down."""
    shown = float(f"{share * 100:.2g}")
    shown = shown if shown >= share * 100 else float(f"{shown * 1.06:.2g}")
    return f"{shown:.10f}".rstrip("0").rstrip(".") + " %"
