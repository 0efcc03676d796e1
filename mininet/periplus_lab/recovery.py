"""Benchmarks of what no graph survives: how long until every switch is managed again."""
import sys
import time
from typing import Any, Callable

from .figures import summarize
from .network import Lab
from .site import Site
from .stream import Stream

# Time for a stalled session to be replaced, which would count against the run.
AFTERMATH_S = 4
STREAM_MBIT = 2


def await_recovery(lab: Lab, since: float) -> float:
    """A switch with a stalled session is still listed as managed, so each must answer too."""
    lab.wait_until(lambda: len(lab.managed()) == len(lab.sites), "every switch to be managed")
    for site in lab.sites.values():
        lab.wait_until(lambda: lab.reaches(site), f"{site.name} to answer")
    answered = time.time()
    time.sleep(AFTERMATH_S)
    last: float = max(answered, *(row["managed_at"] for row in lab.managed().values()))
    return round((last - since) * 1000, 1)


def heal_once(lab: Lab, victims: list[list[Site]], seconds: float) -> dict[str, Any]:
    """Fails each in turn, then repairs the first."""
    for victim in victims:
        lab.set_failed(victim, True)
        time.sleep(seconds)
    since = time.time()
    lab.set_failed(victims[0], False)
    took = await_recovery(lab, since)
    for victim in victims[1:]:
        lab.set_failed(victim, False)
    return {"ms": took}


def restart_once(lab: Lab, far: Site, root_too: bool) -> dict[str, Any]:
    stream = None if root_too else Stream(lab.root, far, STREAM_MBIT, AFTERMATH_S + 1)
    time.sleep(0.3)
    lab.root.stop_processes("periplusd", *["ovs-vswitchd", "ovsdb-server"] * root_too)
    since = time.time()
    if root_too:
        lab.root.start_database()
        lab.root.start_switch()
    lab.start_controller(lab.root)
    took = await_recovery(lab, since)
    return {"ms": took} | ({"lost": stream.finish().lost} if stream else {})


def repeat(lab: Lab, runs: int, once: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    outcomes = []
    for run in range(1, runs + 1):
        lab.await_whole()
        outcomes.append(once())
        print(f"{run}/{runs}: {outcomes[-1]}", file=sys.stderr, flush=True)
    return summarize(outcomes)
