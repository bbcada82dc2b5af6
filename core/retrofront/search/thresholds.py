"""The sizes at which one method gives way to another. Effort is limited by counts, so that runs repeat exactly."""

from attrs import frozen


@frozen
class Thresholds:
    few_plans: int = 30_000  # quicker to simulate than to prune
    affordable_plans: int = 250_000  # simulated if pruning shows nothing
    plans_at_a_pinch: int = 2_000_000  # simulated for a complete front, or if nothing else finds a plan
    plans_on_request: int = 200_000_000
    pruned_spaces: int = 40
    partial_plans: int = 12_000  # that pruning holds at a time
    partial_plans_if_complete: int = 60_000
    thinning: float = 0.02  # of each range: the most by which pruning may thin a complete front
    few_choices: int = 200  # with more, the integer program takes too long over the last tenth of a per cent
    few_spaces: int = 15  # with more, it gets finer cases
    whole_choices: int = 3000  # in a portfolio that the integer program also takes as a whole
    zones: int = 300  # questions about a complete front that cannot be listed
    zones_on_request: int = 10_000
    local_plans: int = 40_000
    local_plans_if_complete: int = 1_500_000
    good_gap: float = 0.005  # a wider one sends a portfolio on to the integer program
    poor_gap: float = 0.02  # a wider one calls for a local search
    # For each building of a portfolio:
    affordable_pool: int = 100_000
    simple_pool: int = 150_000  # partial plans, with up to two objectives, and no stages or pieces
    other_pool: int = 5000
    few_to_price: int = 5000
    added_plans: int = 20_000  # sums of the buildings' fronts
    added_plans_if_complete: int = 60_000

    @staticmethod
    def in_force() -> "Thresholds":
        return IN_FORCE


IN_FORCE = Thresholds()  # tests replace it, to send small studies down the paths of large ones
