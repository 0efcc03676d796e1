"""From the command line to a benchmark."""
import argparse
import time
from typing import Any

from . import (LabError, alarms, cache, chaos, domains, each_link, failover, flood, recovery,
               steadiness, throughput, weight)
from .network import Lab
from .site import Site


def victims_of(lab: Lab, names: list[str]) -> list[list[Site]]:
    victims = [[lab.named(name) for name in victim.split("-")] for victim in names]
    for name, victim in zip(names, victims):
        if not lab.cables_at(*victim):
            raise LabError(f"there is no link at {name}")
    return victims


def run(lab: Lab, arguments: argparse.Namespace) -> dict[str, Any]:
    victims = victims_of(lab, arguments.fail)
    far = lab.named(arguments.stream) if arguments.stream else None
    if far is lab.root:
        raise LabError("stream to a switch other than the root")
    if arguments.weigh:
        return weight.measure(lab, arguments.timeout)
    joins = list(lab.boot(arguments.timeout))
    time.sleep(max(0, lab.links_up_at + arguments.settle - time.time()))
    if arguments.watch:
        return steadiness.watch(lab, arguments.watch)
    if arguments.worsen:
        assert far
        title, _, conditions = arguments.worsen.rpartition(":")
        return steadiness.worsen(lab, victims_of(lab, [title])[0], conditions, far)
    if arguments.chaos:
        return chaos.Chaos(lab, arguments.seed).run(arguments.chaos)
    if arguments.each_link:
        return each_link.run(lab)
    if arguments.throughput:
        return throughput.measure(lab, arguments.runs, arguments.seconds)
    if arguments.rest:
        return weight.measure_at_rest(lab)
    if arguments.survey:
        return {"seconds": round(joins[-1].seconds, 2) if joins else 0} | domains.survey(lab)
    if arguments.takeover:
        return {"takeover": recovery.repeat(
            lab, arguments.runs,
            lambda: domains.takeover_once(lab, arguments.takeover == "silent"))}
    if arguments.flood:
        return flood.run(lab, victims_of(lab, [arguments.flood])[0], lab.named(arguments.join),
                         arguments.runs)
    if arguments.idle:
        return alarms.count(lab, arguments.idle, victims)
    if arguments.heal:
        return {"heal": recovery.repeat(
            lab, arguments.runs, lambda: recovery.heal_once(lab, victims, arguments.seconds))}
    if arguments.restart:
        return {"restart": recovery.repeat(lab, arguments.runs, lambda: recovery.restart_once(
            lab, far or joins[-1].site, arguments.restart == "root"))}
    assert far
    if lab.customers and [host.site for host in lab.customers] != [lab.root, far]:
        raise LabError(f"to compare it with the stream, give --circuit {lab.root.name}-{far.name}")
    if arguments.cached_flows:
        cache.fill(far, arguments.cached_flows)
    directions = [arguments.direction] if arguments.direction else ["up", "down"]
    experiment = failover.Experiment(victims, far, arguments.runs, arguments.rate,
                                     arguments.seconds, arguments.static, arguments.trace)
    results = failover.Benchmark(lab, experiment).run(directions, arguments.freeze)
    if arguments.cached_flows and cache.count(far) < arguments.cached_flows * 0.9:
        raise LabError(f"{far.name} kept only {cache.count(far)} cached flows; ask for fewer")
    return results
