"""Whether graphs alone carry every switch's traffic round the failure of each link in turn."""
import signal
import sys
import time
from typing import Any

from .network import Lab
from .site import Site

PATIENCE_S = 10


def unreached(lab: Lab) -> list[Site]:
    """The detectors have PATIENCE_S in all to notice."""
    deadline = time.monotonic() + PATIENCE_S
    sites = [site for site in lab.sites.values() if site is not lab.root]
    while sites and time.monotonic() < deadline:
        sites = [site for site in sites if not lab.root.reaches(site)]
    return sites


def run(lab: Lab) -> dict[str, Any]:
    """The controller is stopped during each failure, so that it cannot send new graphs."""
    cut_off = {}
    for cable in lab.cables:
        lab.await_whole()
        lab.root.signal("periplusd", signal.SIGSTOP)
        cable.set_silent(True)
        if lost := unreached(lab):
            cut_off[cable.title] = [site.name for site in lost]
        cable.set_silent(False)
        lab.root.signal("periplusd", signal.SIGCONT)
        print(f"{cable.title}: {len(lost)} cut off", file=sys.stderr, flush=True)
    return {"links": len(lab.cables), "survived": len(lab.cables) - len(cut_off),
            "cut_off": cut_off}
