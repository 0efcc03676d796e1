"""The failover benchmark: how long a stream stops when switches or links fall silent."""
import random
import signal
import statistics
import sys
import time
from dataclasses import asdict, dataclass
from typing import Any

from . import LabError
from .network import Lab
from .site import Site, wait_until
from .stream import Outcome, Stream

LEAD_S = 0.3
# Longer than restoration's memory of a repair, or the benchmark's links would be held for flapping.
REST_S = 3.0
WHOLE_AGAIN_S = 120


@dataclass
class Experiment:
    victims: list[str]  # "s6" or "s6-s7"
    switch: str
    directions: list[str]
    runs: int
    mbit: float
    seconds: float
    freeze_s: float


class Benchmark:
    def __init__(self, lab: Lab, experiment: Experiment) -> None:
        self.lab = lab
        self.experiment = experiment
        self.switch = lab.named(experiment.switch)
        self.victims = [[lab.named(name) for name in victim.split("-")]
                        for victim in experiment.victims]
        if self.switch is lab.root or any(not lab.cables_at(*victim) for victim in self.victims):
            raise LabError("stream to a switch other than the root, and fail switches or links")
        self.has_bfd = any(module["name"] == "bfd" for module in lab.ask("modules"))
        self.frozen = False

    def sessions_are_up(self, site: Site) -> bool:
        shown = site.run("ovs-appctl", "bfd/show")
        return shown.count("Forwarding: true") == len(self.lab.cables_at(site))

    def is_whole(self) -> bool:
        if self.has_bfd and not all(map(self.sessions_are_up, self.lab.sites.values())):
            return False
        return self.frozen or self.lab.is_whole()

    def primary_path(self, direction: str) -> list[str]:
        hops = self.lab.ask("route", self.switch.address)[direction]["path"]
        return [hops[0]["from"], *(hop["to"] for hop in hops)]

    def check_on_path(self, direction: str) -> None:
        """A failure that the stream never meets would measure nothing."""
        path = self.primary_path(direction)
        if not any(all(site.address in path for site in victim) for victim in self.victims):
            raise LabError(f"nothing that is to fail is on the path {' '.join(path)}")

    def set_failed(self, failed: bool) -> None:
        for victim in self.victims:
            self.lab.set_failed(victim, failed)

    def run_once(self, direction: str) -> Outcome:
        wait_until(self.is_whole, "the network to be whole", WHOLE_AGAIN_S)
        time.sleep(REST_S)
        if not self.frozen:
            self.check_on_path(direction)
        ends = (self.switch, self.lab.root) if direction == "up" else (self.lab.root, self.switch)
        # At random, so that the failure falls anywhere in the detectors' cycles.
        time.sleep(random.random())
        stream = Stream(*ends, self.experiment.mbit, LEAD_S + self.experiment.seconds)
        time.sleep(LEAD_S)
        self.set_failed(True)
        outcome = stream.finish()
        self.set_failed(False)
        return outcome

    def measure(self, direction: str) -> dict[str, Any]:
        outcomes = []
        for run in range(1, self.experiment.runs + 1):
            outcomes.append(self.run_once(direction))
            print(f"{direction} {run}/{self.experiment.runs}: {outcomes[-1].gap_ms} ms",
                  file=sys.stderr, flush=True)
        gaps = [outcome.gap_ms for outcome in outcomes]
        return {"median_ms": round(statistics.median(gaps), 1), "worst_ms": max(gaps),
                "runs": [asdict(outcome) for outcome in outcomes]}

    def freeze(self) -> None:
        wait_until(self.is_whole, "the network to be whole")
        time.sleep(REST_S)
        for direction in self.experiment.directions:
            self.check_on_path(direction)
        self.lab.root.signal("periplusd", signal.SIGSTOP)
        self.frozen = True
        time.sleep(self.experiment.freeze_s)

    def run(self) -> dict[str, Any]:
        if self.experiment.freeze_s:
            self.freeze()
        return {direction: self.measure(direction) for direction in self.experiment.directions}
