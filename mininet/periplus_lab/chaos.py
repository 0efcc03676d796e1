"""Random faults and repairs, with the invariants checked after each few.

The seed alone decides the steps and the pauses between them, so a run can be replayed.
"""
import contextlib
import random
import signal
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any, Callable

from . import LabError, invariants
from .cable import Cable
from .network import Lab
from .sector import Sector
from .site import Site

STEPS_TO_A_SPELL = 5
MOST_FAULTS = 4
PAUSES_S = (0, 0.05, 0.2, 0.5, 1, 2)
CALM_WITHIN_S = 120
# Behind several satellites in a row, each switch takes half a minute to join.
CALM_ON_REAL_LINKS_S = 300

# Short times, so that a spell need not wait out a hold or the stale flows of a restart.
COMMON = """session-timeout-s = 5
rediscovery-s = 3
module bootstrap {}
module graph-routing {}
module cadv { audit-s = 5 }
module restoration { hold-s = 1  max-hold-s = 4 }
"""
BFD = "module bfd { interval-ms = 100 }\n"
DETECTORS = {"bfd and itd": BFD + "module itd {}\n", "bfd": BFD, "itd": "module itd {}\n"}
# On radios and satellites the timers are as shipped, and links are measured.
REAL_COMMON = COMMON.replace("session-timeout-s = 5\nrediscovery-s = 3\n", "") + (
    "module link-quality {}\nmodule incidents {}\n")
POLICIES = ("policy-topology-aware", "policy-uniform", "policy-per-destination")


def write_config(path: Path, real_links: bool, detectors: str = "bfd and itd",
                 policy: str = POLICIES[0]) -> None:
    text = (REAL_COMMON + DETECTORS[detectors].replace(BFD, "module bfd {}\n") if real_links
            else COMMON + DETECTORS[detectors])
    path.write_text(f"{text}module {policy} {{}}\n")


class Chaos:
    def __init__(self, lab: Lab, seed: int) -> None:
        self.lab = lab
        self.dice = random.Random(seed)
        self.faults: dict[Cable | Sector | Site, tuple[str, Callable[[], None]]] = {}

    def whole_cables(self) -> list[Cable]:
        silenced = [link for sector in self.lab.sectors if sector in self.faults
                    for link in sector.links]
        return [cable for cable in self.lab.cables if cable not in [*self.faults, *silenced]]

    def whole_cable(self) -> Cable:
        return self.dice.choice(self.whole_cables())

    def whole_site(self, spare_root: bool) -> Site:
        return self.dice.choice([site for site in self.lab.sites.values() if site not in self.faults
                                 and not (spare_root and site in self.lab.roots)])

    def begin(self, part: Cable | Sector | Site, name: str,
              set_faulty: Callable[[bool], None]) -> str:
        set_faulty(True)
        self.faults[part] = name, partial(set_faulty, False)
        return name

    def cut(self) -> str:
        cable = self.whole_cable()
        return self.begin(cable, f"cut {cable.title}", lambda cut: cable.set_carrier(not cut))

    def silence(self) -> str:
        cable = self.whole_cable()
        return self.begin(cable, f"silence {cable.title}", cable.set_silent)

    def mute(self) -> str:
        cable = self.whole_cable()
        end = self.dice.choice(cable.ends)
        return self.begin(cable, f"mute {cable.title} from {end.node.name}",
                          partial(cable.set_mute, [end]))

    def whole_sectors(self) -> list[Sector]:
        return [sector for sector in self.lab.sectors
                if not {sector, *sector.links} & set(self.faults)]

    def silence_sector(self) -> str:
        sector = self.dice.choice(self.whole_sectors())
        return self.begin(sector, f"silence the sector of {sector.links[0].title}",
                          sector.set_silent)

    def freeze(self) -> str:
        site = self.whole_site(spare_root=True)
        return self.begin(site, f"freeze {site.name}", lambda frozen: site.signal(
            "ovs-vswitchd", signal.SIGSTOP if frozen else signal.SIGCONT))

    def repair(self) -> str:
        name, undo = self.faults.pop(self.dice.choice(list(self.faults)))
        undo()
        return f"undo {name}"

    def restart_switch(self) -> str:
        site = self.whole_site(spare_root=False)
        site.stop_processes("ovs-vswitchd")
        site.start_switch()
        return f"restart {site.name}"

    def restart_controller(self) -> str:
        """Only a controller that is asked to stop reports its leaks."""
        killed = self.dice.random() < 0.5
        root = self.any_controller()
        if killed:
            root.stop_processes("periplusd")
        else:
            root.end_cleanly("periplusd")
        self.lab.start_controller(root)
        return f"{'kill' if killed else 'stop'} the controller at {root.name}"

    def any_controller(self) -> Site:
        running = self.lab.controllers
        return self.dice.choice(running) if len(running) > 1 else running[0]

    def toggle_controller(self) -> str:
        """One at a time stays away, so that others must take its switches."""
        for root in self.lab.roots:
            if root not in self.lab.controllers:
                self.lab.start_controller(root)
                return f"bring back the controller at {root.name}"
        root = self.any_controller()
        root.stop_processes("periplusd")
        return f"take away the controller at {root.name}"

    def rebalance(self) -> str:
        root = self.any_controller()
        with contextlib.suppress(LabError):  # it may have no peer at this moment
            root.ask("rebalance")
        return f"rebalance at {root.name}"

    def reload(self) -> str:
        detectors, policy = self.dice.choice(list(DETECTORS)), self.dice.choice(POLICIES)
        write_config(self.lab.settings.config, self.lab.has_real_links, detectors, policy)
        for root in self.lab.controllers:
            root.ask("reload")
        return f"reload with {detectors}, {policy}"

    def step(self) -> str:
        # A small network must keep something to fail.
        room = min(MOST_FAULTS, len(self.lab.cables), len(self.lab.sites) - 1)
        faults = [*[self.cut, self.silence, self.mute] * bool(self.whole_cables()), self.freeze,
                  *[self.silence_sector] * bool(self.whole_sectors())] * (len(self.faults) < room)
        shared = [self.toggle_controller, self.rebalance] * (len(self.lab.roots) > 1)
        return self.dice.choice([*faults, *[self.repair] * (2 * len(self.faults)), *shared,
                                 self.restart_switch, self.restart_controller, self.reload])()

    def working_cables(self) -> list[Cable]:
        return [cable for cable in self.whole_cables() if not cable.sites & set(self.faults)]

    def await_calm(self) -> float:
        began = time.monotonic()
        within_s = CALM_ON_REAL_LINKS_S if self.lab.has_real_links else CALM_WITHIN_S
        while next(invariants.breaches(self.lab, self.working_cables()), None):
            self.lab.check_running()
            if time.monotonic() > began + within_s:
                raise LabError("\n".join([
                    f"after {within_s} s of calm, with the faults "
                    f"{[name for name, _ in self.faults.values()]}:",
                    *invariants.breaches(self.lab, self.working_cables()),
                    *(root.log_tail("periplusd") for root in self.lab.controllers)]))
            time.sleep(0.2)
        self.lab.check_running()
        return round(time.monotonic() - began, 1)

    def run(self, steps: int) -> dict[str, Any]:
        spells = [self.await_calm()]
        for number in range(1, steps + 1):
            print(f"{number}/{steps}: {self.step()}", file=sys.stderr, flush=True)
            time.sleep(self.dice.choice(PAUSES_S))
            if number % STEPS_TO_A_SPELL == 0 or number == steps:
                spells.append(self.await_calm())
                print(f"all is well after {spells[-1]} s", file=sys.stderr, flush=True)
        for root in self.lab.controllers:
            root.end_cleanly("periplusd")
        return {"steps": steps, "calm_spells": len(spells), "longest_wait_s": max(spells)}
