"""The failover benchmark: how long a stream stops when switches or links fall silent."""
import random
import signal
import sys
import time
from dataclasses import asdict, dataclass
from typing import Any, Callable

from . import LabError
from .figures import summarize
from .network import Lab
from .site import Site
from .static import StaticPaths
from .stream import Host, Stream

LEAD_S = 0.3


@dataclass
class Experiment:
    victims: list[list[Site]]  # a switch, or the two ends of a link
    switch: Site
    runs: int
    mbit: float
    seconds: float
    static: bool = False  # follow each run with one on static paths
    trace: bool = False


class Benchmark:
    def __init__(self, lab: Lab, experiment: Experiment) -> None:
        self.lab = lab
        self.experiment = experiment
        self.frozen = False

    def check_on_path(self, direction: str) -> None:
        """A failure that the stream never meets would measure nothing."""
        paths = [self.lab.path(self.experiment.switch, direction)]
        if self.lab.customers:
            self.lab.await_circuit()
            paths.append(self.lab.ask("circuits")[0]["path"])
        for path in paths:
            if not any(all(site.address in path for site in victim)
                       for victim in self.experiment.victims):
                raise LabError(f"nothing that is to fail is on the path {' '.join(path)}")

    def set_failed(self, failed: bool) -> None:
        for victim in self.experiment.victims:
            self.lab.set_failed(victim, failed)

    def false_alarms(self, since: float, failed_at: float) -> int:
        """Links that went down with no cause, as they do when this machine stalls."""
        victims = [{site.address for site in victim} for victim in self.experiment.victims]
        return sum(event["time"] < failed_at
                   or not any(victim <= {event["a"], event["b"]} for victim in victims)
                   for event in self.lab.ask("events")
                   if event["event"] == "link.down" and event["time"] > since)

    def set_frozen(self, frozen: bool) -> None:
        self.lab.root.signal("periplusd", signal.SIGSTOP if frozen else signal.SIGCONT)
        self.frozen = frozen

    def run_static(self, direction: str) -> dict[str, Any]:
        self.lab.await_whole()
        route = self.lab.ask("route", self.experiment.switch.address)
        paths = StaticPaths(self.lab, route[direction]["path"])
        self.set_frozen(True)
        paths.install()
        outcome = self.run_once(direction)
        paths.remove()
        self.set_frozen(False)
        return outcome

    def run_circuit(self, direction: str) -> dict[str, Any]:
        return self.run_once(direction, through_circuit=True)

    def run_once(self, direction: str, through_circuit: bool = False) -> dict[str, Any]:
        if self.frozen:
            self.lab.await_bfd()
        else:
            self.lab.await_whole()
            self.check_on_path(direction)
        ends: list[Host] = [self.lab.root, self.experiment.switch]
        if through_circuit:
            ends = [*self.lab.customers]
        ends = ends[::-1 if direction == "up" else 1]
        since = time.time()
        # At random, so that the failure falls anywhere in the detectors' cycles.
        time.sleep(random.random())
        stream = Stream(ends[0], ends[1], self.experiment.mbit, LEAD_S + self.experiment.seconds)
        time.sleep(LEAD_S)
        failed_at = time.time()
        self.set_failed(True)
        outcome = asdict(stream.finish())
        if self.lab.controllers and not self.frozen:
            outcome["false_alarms"] = self.false_alarms(since, failed_at)
        self.set_failed(False)
        if not self.experiment.trace:
            del outcome["trace"]
        return outcome

    def measure(self, direction: str) -> dict[str, Any]:
        ways: dict[str, Callable[[str], dict[str, Any]]] = {direction: self.run_once}
        if self.lab.customers:
            ways[f"{direction}_circuit"] = self.run_circuit
        if self.experiment.static:
            ways[f"{direction}_static"] = self.run_static
        outcomes: dict[str, list[dict[str, Any]]] = {name: [] for name in ways}
        for run in range(1, self.experiment.runs + 1):
            for name, once in ways.items():
                outcomes[name].append(once(direction))
                print(f"{name} {run}/{self.experiment.runs}: {outcomes[name][-1]['ms']} ms",
                      file=sys.stderr, flush=True)
        return {name: summarize(runs) for name, runs in outcomes.items()}

    def run(self, directions: list[str], freeze_s: float) -> dict[str, Any]:
        if freeze_s:
            self.lab.await_whole()
            for direction in directions:
                self.check_on_path(direction)
            self.set_frozen(True)
            time.sleep(freeze_s)
        return {name: figure for direction in directions
                for name, figure in self.measure(direction).items()}
