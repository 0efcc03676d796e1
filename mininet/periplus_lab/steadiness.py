"""How a network bears imperfect links: at rest, and when one of them gets worse."""
import time
from collections import Counter
from pathlib import Path
from typing import Any, Callable

from . import LabError
from .network import Lab
from .site import Site
from .stream import Trickle

LOOK_S = 0.5
LONGEST_MOVE_S = 180
STEADY_S = 15


def bytes_sent(lab: Lab) -> dict[str, int]:
    """Into each end of each link, by the name of the interface that sends."""
    lines = Path(f"/proc/{lab.duct.pid}/net/dev").read_text().splitlines()[2:]
    return {name.strip(): int(figures.split()[0])
            for name, figures in (line.split(":") for line in lines)}


def paths(lab: Lab) -> dict[str, list[str]]:
    return {site.name: lab.path(site, "up") for site in lab.sites.values() if site is not lab.root}


def count_changes(lab: Lab, seconds: float) -> Counter[str]:
    changes: Counter[str] = Counter()
    before = paths(lab)
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        time.sleep(LOOK_S)
        lab.check_running()
        now = paths(lab)
        changes.update(name for name in now if now[name] != before[name])
        before = now
    return changes


def watch(lab: Lab, seconds: float) -> dict[str, Any]:
    """No link fails in this time, so every failure that is reported is false."""
    failures, sent = lab.count_failures(), bytes_sent(lab)
    changes = count_changes(lab, seconds)
    rates = [(count - sent[name]) * 8 / 1000 / seconds for name, count in bytes_sent(lab).items()]
    figures: dict[str, Any] = {
        "seconds": seconds, "false_failures": lab.count_failures() - failures,
        "most_path_changes": max(changes.values(), default=0),
        "busiest_link_kbit": round(max(rates), 1)}
    if lab.controllers:
        figures["sessions_lost"] = sum(row["sessions"] - 1 for row in lab.ask("switches"))
        figures["detect_ms"] = dict(Counter(row.get("detect_ms", 0) for row in lab.ask("links")))
    return figures


def seconds_until(condition: Callable[[], bool]) -> float | None:
    """Until it holds and goes on holding; None if it never does."""
    began = since = time.monotonic()
    while time.monotonic() < since + STEADY_S:
        if not condition():
            since = time.monotonic()
        if since > began + LONGEST_MOVE_S:
            return None
        time.sleep(0.1)
    return round(since - began, 1)


def worsen(lab: Lab, ends: list[Site], conditions: str, far: Site) -> dict[str, Any]:
    """A trickle of datagrams runs each way throughout. What a lossy link drops before the path has
    left it counts as lost too."""
    def is_used() -> bool:
        return {site.address for site in ends} <= set(lab.path(far, "up"))

    def phase(wanted: str, used: bool) -> dict[str, Any]:
        trickles = [Trickle(far, lab.root), Trickle(lab.root, far)]
        for cable in lab.cables_at(*ends):
            cable.set_conditions(wanted)
        seconds = seconds_until(lambda: is_used() == used)
        sent, lost = map(sum, zip(*(trickle.finish() for trickle in trickles)))
        return {"seconds": seconds, "sent": sent, "lost": lost}

    before = lab.cables_at(*ends)[0].conditions
    # The relay is put in now, since a frame or two may cross twice at that moment.
    for cable in lab.cables_at(*ends):
        cable.set_conditions(f"{before} delay=0" if before == "cable" else before)
    if seconds_until(is_used) is None:
        raise LabError(f"the path of {far.name} does not use that link")
    away = phase(conditions, False)
    return {"away": away, "back": phase(before, True)}
