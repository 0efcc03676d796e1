"""The experiments on radio sectors."""
from typing import Any

from .trials import Bench, progress, spread

# s1 is an access point with the stations s2, s3 and s4, and has a radio of its own to s5. Each of
# s2, s3 and s5 has another way, as long as the first, through s6.
COMPARED = ("0 1\n0 6\n6 2\n6 3\n6 5\n1 5 wifi\n"
            + "".join(f"1 {station} wifi sector=north\n" for station in (2, 3, 4)))
FAILURES = {"point to point": ["--fail=s1-s5", "--stream=s5"],
            "one station": ["--fail=s1-s2", "--stream=s2"],
            "the access point": ["--fail=s1-s2", "--fail=s1-s3", "--fail=s1-s4", "--stream=s3"]}
DETECTORS = {"BFD": ("bfd160", ["--seconds=0.5"]),
             "BFD, controller stopped": ("bfd160", ["--seconds=0.5", "--freeze=4"]),
             "ITD": ("itd", ["--seconds=3.3"])}
STATIONS = 30


def sectors(bench: Bench) -> dict[str, Any]:
    """The gap when a station or its access point falls silent, beside a link of its own."""
    network = bench.directory / "compared"
    network.write_text(COMPARED)
    figures: dict[str, Any] = {}
    for detector, (config, flags) in DETECTORS.items():
        for failure, victims in FAILURES.items():
            progress(f"{detector}, {failure}")
            answer = bench.lab(str(network), f"--runs={bench.runs}", "--rate=2", *victims, *flags,
                               *bench.config(config), show=True)
            figures |= {f"{detector}, {failure}, {direction}":
                        spread(run["ms"] for run in figure["runs"])
                        for direction, figure in answer.items()}
    return figures


def crowd(bench: Bench) -> dict[str, Any]:
    """False failures on a sector of many stations, with the shipped configuration."""
    stations, settle_s, watch_s = (6, 5, 10) if bench.quick else (STATIONS, 60, 300)
    network = bench.directory / "crowd"
    network.write_text("0 1\n" + "".join(f"1 {station + 2} wifi sector=north\n"
                                         for station in range(stations)))
    return {f"{stations} stations":
            bench.lab(str(network), f"--settle={settle_s}", f"--watch={watch_s}")}
