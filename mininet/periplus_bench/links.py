"""The experiments on radio and satellite links, with the shipped configuration."""
from typing import Any

from .network import gaps, seconds
from .trials import Bench, progress, spread

# Detection has had this long to tune itself before anything is counted.
SETTLED = "--settle=60"
# A gap includes the extra delay of the way round. So the way round s6-s7 is left as cables.
SOME_WIFI = [f"--link={link}:wifi" for link in ("s1-s2", "s2-s3", "s3-s8", "s8-s4")]
RIVALS = {"FRR at 10 ms": "--rival=frr", "FRR by default": "--rival=frr-default"}
SECURITY: dict[str, list[str]] = {"plain": [], "with TLS": ["--tls"]}
ROUTERS: dict[str, list[str]] = {"Periplus": [], "babeld": ["--rival=babel"]}
CHAIN_RUNS = 3
CHAIN_HOPS = 10
HOP_MS = 10


def wifi(bench: Bench) -> dict[str, Any]:
    """The gap when s6-s7 falls silent on radio links, beside FRR's."""
    # A radio carries no 100 Mb/s, and the relays would take the switches' processor time.
    link = ["--fail=s6-s7", "--stream=s7", "--direction=up", "--rate=10"]
    return gaps(bench, {
        "wifi": [*link, SETTLED, "--link=wifi"],
        "a cable among radios": [*link, SETTLED, *SOME_WIFI],
        "FRR by default": [*link, "--link=wifi", "--seconds=1.5", RIVALS["FRR by default"]]})


def steady(bench: Bench) -> dict[str, Any]:
    """False failures, lost sessions, changes of path and overhead, while nothing fails."""
    long, short = (20, 10) if bench.quick else (600, 60)
    cases = {"wifi": [SETTLED, f"--watch={long}", "--link=wifi"],
             "leo": [SETTLED, f"--watch={long // 2}", "--link=leo"],
             "cable": [SETTLED, f"--watch={short}"]}
    cases |= {f"{name}, wifi": ["--settle=20", f"--watch={short}", "--link=wifi", flag]
              for name, flag in RIVALS.items()}
    figures = {}
    for name, arguments in cases.items():
        progress(name)
        figures[name] = bench.lab("simple", *arguments)
    return figures


def satellite(bench: Bench) -> dict[str, Any]:
    """Start-up of three sites in a chain behind a geostationary hop."""
    network = bench.directory / "chain"
    network.write_text("0 1 geo\n1 2\n2 3\n")
    return {name: {"seconds": seconds([bench.lab(str(network), f"--seed={seed}", *flags)
                                       for seed in range(min(bench.runs, CHAIN_RUNS))])}
            for name, flags in SECURITY.items()}


def chain(bench: Bench) -> dict[str, Any]:
    """Start-up of a chain of slow hops, in seconds and in round trips to the root for each hop."""
    hops = 3 if bench.quick else CHAIN_HOPS
    network = bench.directory / "chain"
    network.write_text("".join(f"{hop} {hop + 1} delay={HOP_MS}ms\n" for hop in range(hops)))
    one_trip_each_s = sum(2 * HOP_MS * hop for hop in range(1, hops + 1)) / 1000
    figures = {}
    for name, flags in SECURITY.items():
        runs = bench.repeat(name, str(network), *flags)
        figures[name] = {"seconds": seconds(runs), "round_trips": spread(
            round(run["seconds"] / one_trip_each_s, 2) for run in runs)}
    return figures


def detours(bench: Bench) -> dict[str, Any]:
    """How soon a path leaves a link that gets slow or lossy, and comes back, beside babeld."""
    figures = {}
    for name, flags in ROUTERS.items():
        for conditions in ("geo,loss=0", "loss=10%"):
            progress(f"{name}, {conditions}")
            figures[f"{name}, {conditions}"] = bench.lab(
                "simple", "--settle=30", "--stream=s7", f"--worsen=s6-s7:{conditions}", *flags)
    return figures
