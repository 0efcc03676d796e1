"""The experiments on circuits."""
import random
import resource
import subprocess
import time
from ipaddress import IPv4Address
from typing import Any

from periplus_lab import LabError

from . import databases, load
from .trials import COMMON, TOPOLOGY_AWARE, Bench, progress, spread

# Each link and transit switch of Simple that control traffic crosses and has a way round, under a
# switch that is reached through it.
FAILURES = {"s3": ("s1-s2", "s2", "s2-s3"), "s4": ("s1-s5", "s5", "s4-s5"),
            "s7": ("s1-s6", "s6", "s6-s7"), "s8": ("s3", "s3-s8")}
# Played switches have no BFD to set up.
PLAYED = (COMMON.replace("bootstrap {}", "bootstrap { joins = 16384 }") + TOPOLOGY_AWARE
          + "limits { handshakes = 16384 }\nmodule circuits {\n%s}\n")
FIRST_PLAYED = IPv4Address("127.77.1.0")
POLL_S = 0.1
PATIENCE_S = 60


def gaps_at(bench: Bench, far: str, victim: str) -> dict[str, list[float]]:
    """Both directions together."""
    progress(victim)
    answer = bench.lab("simple", f"--circuit=s0-{far}", f"--stream={far}", f"--fail={victim}",
                       "--seconds=0.5", "--freeze=2", f"--runs={(bench.runs + 1) // 2}",
                       *bench.config("bfd10"), show=True)
    return {name: [run["ms"] for way in ("up", "down") for run in answer[way + suffix]["runs"]]
            for name, suffix in (("control traffic", ""), ("circuit", "_circuit"))}


def circuit_gaps(bench: Bench) -> dict[str, Any]:
    """With the controller stopped, a circuit's gap beside control traffic's, in turn."""
    gaps = {victim: gaps_at(bench, far, victim)
            for far in (["s7"] if bench.quick else FAILURES) for victim in FAILURES[far]}
    gaps["all"] = {name: [gap for each in gaps.values() for gap in each[name]]
                   for name in ("control traffic", "circuit")}
    return {f"{victim}, {name}": spread(runs)
            for victim, each in gaps.items() for name, runs in each.items()}


def circuit_rate(bench: Bench) -> dict[str, Any]:
    """TCP through a circuit of three hops, beside plain flows on the same links, in turn."""
    answer = bench.lab("simple", "--circuit=s2-s7", "--throughput", f"--runs={bench.runs}",
                       "--seconds=2", *bench.config("bfd300"))
    return {"circuit": spread(answer["circuit_mbit"], min),
            "plain flows": spread(answer["plain_mbit"], min)}


def random_circuits(addresses: list[str], seed: int) -> str:
    """As many as there are switches. Each has a VLAN of its own."""
    dice = random.Random(seed)
    return "".join('circuit c%d { ends = {"%s:p3:%d", "%s:p3:%d"} }\n' % (vlan, a, vlan, b, vlan)
                   for vlan in range(1, len(addresses) + 1) for a, b in [dice.sample(addresses, 2)])


def time_reload(bench: Bench, circuits: str) -> float:
    load.periplusd(bench, PLAYED % circuits)
    start = time.monotonic()
    load.ask(bench, "reload")
    while down := [row for row in load.ask(bench, "circuits") if row["state"] != "up"]:
        if time.monotonic() - start > PATIENCE_S:
            raise LabError(f"{len(down)} circuits are not up: {down[0]['why']}")
        time.sleep(POLL_S)
    return round(time.monotonic() - start, 2)


def set_up_once(bench: Bench, switches: int, seed: int) -> float:
    addresses = [str(FIRST_PLAYED + number) for number in range(switches)]
    with load.controller(load.periplusd(bench, PLAYED % ""), bench.directory / "log") as pid, \
            subprocess.Popen(load.playing(pid, "network", f"--switches={switches}", "--failures=0",
                                          f"--socket={bench.directory}/control", "--stay"),
                             stdin=subprocess.PIPE, stdout=subprocess.PIPE) as network:
        assert network.stdout
        if not network.stdout.readline():
            raise LabError("periplus-load has failed")
        serving = databases.start(pid, addresses, load.ADDRESS)
        seconds = time_reload(bench, random_circuits(addresses, seed))
    serving.join()
    return seconds


def circuit_scale(bench: Bench) -> dict[str, Any]:
    """From a reload until 1,000 circuits between 1,000 played switches are all up."""
    switches = 100 if bench.quick else 1000
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    return {f"{switches} circuits":
            spread(set_up_once(bench, switches, seed) for seed in range(bench.runs))}
