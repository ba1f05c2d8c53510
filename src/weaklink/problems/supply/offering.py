"""Handing a plan to the run."""

from weaklink.methods.sets.ledger import Ledger, without
from weaklink.posing.scorer import Choice


def offer_lean(ledger: Ledger, chosen: Choice) -> None:
    """Offer a choice, less the actions that it is as harmful without, since a proof may follow at once."""
    harm = ledger.scorer.harm(chosen)
    for action in chosen:
        if ledger.scorer.harm(rest := without(chosen, action)) >= harm - 1e-12 * abs(harm):
            chosen = rest
    ledger.offer(chosen)
