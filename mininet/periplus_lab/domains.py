"""Benchmarks of several controllers: how they divide a network, and take a dead one's switches."""
import itertools
import time
from collections import Counter
from typing import Any

from . import LabError, invariants
from .network import Lab
from .site import Site

# Longer than a rebalance goes on after its last move.
REBALANCE_S = 16
STOCK_PATIENCE_S = 300


def survey(lab: Lab) -> dict[str, Any]:
    lab.await_whole()
    lab.wait_until(lambda: not next(invariants.breaches(lab, lab.cables), None), "calm")
    at_border = {row["a"]["address"] for row in lab.borders()}
    inner: dict[int, set[int]] = {}
    for site in lab.sites.values():
        if site not in lab.roots and site.address not in at_border:
            inner.setdefault(len(lab.cables_at(site)), set()).add(site.count_flows())
    pairs = list(itertools.permutations(lab.roots, 2))
    return {"switches_by_root": dict(Counter(row["owner"].name for row in lab.claims())),
            "border_links": len(lab.borders()) // 2, "root_pairs": len(pairs),
            "root_pairs_that_ping": sum(a.reaches(b, 1) for a, b in pairs),
            "inner_flows_by_ports": {ports: sorted(inner[ports]) for ports in sorted(inner)}}


def sessions_kept(before: dict[str, Any], after: dict[str, Any]) -> set[str]:
    return {address for address, row in before.items()
            if after.get(address, {}).get("managed_at") == row["managed_at"]}


def set_host_dead(lab: Lab, root: Site, dead: bool, silently: bool) -> None:
    """The links fall silent first, so that no word of the controller's end gets out."""
    if silently:
        lab.set_failed([root], dead)
    if dead:
        root.stop_processes("periplusd")
    else:
        lab.start_controller(root)


def takeover_once(lab: Lab, silently: bool) -> dict[str, Any]:
    """A root can join another domain only with the agent, and only if its host lives."""
    root = lab.roots[-1]
    root.ask("rebalance")
    time.sleep(REBALANCE_S)
    lab.await_whole()
    before = lab.managed()
    others = {address for address, row in before.items() if row["owner"] is not root}
    orphans = set(before) - others - {root.address} if silently or not lab.settings.agent \
        else set(before) - others
    if not orphans:
        raise LabError(f"the domain of {root.name} has no switch to take over")
    since = time.time()
    set_host_dead(lab, root, True, silently)
    lab.wait_until(lambda: orphans <= set(lab.managed()), "the takeover", STOCK_PATIENCE_S)
    after = lab.managed()
    set_host_dead(lab, root, False, silently)
    lab.wait_until(lab.is_whole, "the controller's return", STOCK_PATIENCE_S)
    return {"ms": round((max(after[address]["managed_at"] for address in orphans) - since) * 1000),
            "switches": len(orphans),
            "other_sessions_lost": len(others - sessions_kept(before, after)),
            "taken_back": len(set(after) - {root.address} - sessions_kept(after, lab.managed()))}
