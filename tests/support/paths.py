"""Thresholds that send small studies down the paths of large ones."""

from attrs import evolve

from retrofront.search import thresholds

USUAL = thresholds.Thresholds()
PRUNED_POOLS = evolve(USUAL, few_plans=0, zones=40)
UNMERGED = evolve(PRUNED_POOLS, added_plans=0, added_plans_if_complete=0)
PRICED = evolve(UNMERGED, simple_pool=0, other_pool=0, affordable_pool=0, few_to_price=0)
NEVER_EVERY_PLAN = evolve(USUAL, few_plans=0, affordable_plans=0, plans_at_a_pinch=0)
LARGE = evolve(
    NEVER_EVERY_PLAN, few_spaces=0, few_choices=0, pruned_spaces=0, added_plans=0, added_plans_if_complete=0, zones=40
)


def take(monkeypatch, chosen):
    monkeypatch.setattr(thresholds, "IN_FORCE", chosen)
