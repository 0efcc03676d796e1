"""The experiments on real switches."""
import statistics
from typing import Any

from .trials import Bench, progress, spread

NETWORKS = ("linear", "simple", "mesh", "b4", "clos")
WAITERS_AT_ONCE = 10
RING = 40


def networks(bench: Bench) -> tuple[str, ...]:
    return ("simple",) if bench.quick else NETWORKS


def seconds(runs: list[Any]) -> dict[str, Any]:
    return spread(run["seconds"] for run in runs)


def joins(bench: Bench) -> dict[str, Any]:
    """Time and bytes of each join, and wall-clock start-up with the agent, beside FRR's."""
    figures: dict[str, Any] = {}
    for name in networks(bench):
        runs = bench.repeat(name, name, "--weigh", *bench.config("bfd100"))
        every = [join for run in runs for join in run["joins"]]
        figures[name] = {
            "seconds": spread(max(join["seconds"] for join in run["joins"]) for run in runs),
            "hops": [join["hops"] for join in every],
            "managed_s": [join["seconds"] for join in every],
            "protocol_ms": spread(join["protocol_ms"] for join in every),
            "bytes": spread(join["bytes"] for join in every)}
    first = networks(bench)[0]
    figures[first]["frr_seconds"] = seconds(bench.repeat(f"{first}, FRR", first, "--rival=frr"))
    return figures


def stock(bench: Bench) -> dict[str, Any]:
    """Start-up with nothing of ours on the switches, beside Open vSwitch's own in-band mode."""
    figures = {name: {"seconds": seconds(bench.repeat(
        f"{name}, no agent", name, "--no-agent", *bench.config("itd"), at_once=WAITERS_AT_ONCE))}
        for name in networks(bench)}
    first = networks(bench)[0]
    figures[first]["rstp_seconds"] = seconds(
        bench.repeat(f"{first}, RSTP", first, "--rival=rstp", at_once=WAITERS_AT_ONCE))
    return figures


def gaps(bench: Bench, cases: dict[str, list[str]]) -> dict[str, Any]:
    figures = {}
    for name, arguments in cases.items():
        progress(name)
        answer = bench.lab("simple", "--trace", f"--runs={bench.runs}", *arguments, show=True)
        for direction, figure in answer.items():
            runs = figure["runs"]
            figures[f"{name}, {direction}"] = {
                "gap_ms": spread(run["ms"] for run in runs),
                "not_resumed": sum(not run["resumed"] for run in runs),
                "with_false_alarms": sum(bool(run.get("false_alarms")) for run in runs),
                "traces": [{"pause_at_ms": run["pause_at_ms"], "datagrams": run["trace"]}
                           for run in runs]}
    return figures


def failure(bench: Bench) -> dict[str, Any]:
    """The throughput around the death of s6, under each detector."""
    s6 = ["--fail=s6", "--stream=s7"]
    return gaps(bench, {
        "BFD 10 ms": [*s6, "--seconds=0.5", *bench.config("bfd10")],
        "BFD 10 ms with TLS": [*s6, "--seconds=0.5", "--tls", *bench.config("bfd10")],
        "BFD 100 ms": [*s6, "--seconds=0.6", "--direction=up", *bench.config("bfd100")],
        "ITD 2 s": [*s6, "--seconds=3.3", "--direction=up", *bench.config("itd")]})


def rivals(bench: Bench) -> dict[str, Any]:
    """A silent loss of the link s6-s7, under Periplus, FRR and RSTP."""
    link = ["--fail=s6-s7", "--stream=s7", "--direction=up"]
    return gaps(bench, {"Periplus": [*link, "--seconds=0.5", *bench.config("bfd10")],
                        "FRR": [*link, "--seconds=0.5", "--rival=frr"],
                        "RSTP": [*link, "--seconds=7", "--rival=rstp"]})


def cascade(bench: Bench) -> dict[str, Any]:
    """The death of s5 and s7 together."""
    both = ["--fail=s5", "--fail=s7", "--stream=s4"]
    up = [*both, "--direction=up"]
    return gaps(bench, {"default policy": [*both, "--seconds=0.5", *bench.config("bfd10")],
                        "first-hop = 2": [*up, "--seconds=0.5", *bench.config("uniform2")],
                        "first-hop = 1": [*up, "--seconds=1", *bench.config("uniform1")]})


def ring(bench: Bench) -> dict[str, Any]:
    """Which failures of one link a long ring survives, with the controller stopped."""
    size = 6 if bench.quick else RING
    network = bench.directory / "ring"
    network.write_text("".join(f"{node} {(node + 1) % size}\n" for node in range(size)))
    return {f"{size} switches":
            bench.lab(str(network), "--each-link", *bench.config("bfd300"), show=True)}


def state(bench: Bench) -> dict[str, Any]:
    """Flows in each switch, and messages in a round of discovery. These do not vary by run."""
    figures = {}
    for name in networks(bench):
        progress(name)
        figures[name] = answer = bench.lab(name, "--rest", *bench.config("bfd100"))
        two_ports = [row["flows"] for row in answer["flows"] if row["ports"] == 2
                     and not row["root"]]
        answer["two_port_flows"] = statistics.median(two_ports) if two_ports else None
    return figures
