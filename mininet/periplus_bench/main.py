"""The command line."""
import argparse
import json
import os
import sys
import tempfile
from pathlib import Path
from typing import Any, Iterator

from periplus_lab import LabError, programs
from periplus_lab.main import INTERRUPTED, print_version

from . import circuits, links, load, network, sectors
from .trials import Bench, progress

EXPERIMENTS = {experiment.__name__: experiment for experiment in (
    network.joins, network.stock, network.failure, network.rivals, network.cascade, network.ring,
    network.state, links.wifi, links.steady, links.chain, links.satellite, links.detours,
    sectors.sectors, sectors.crowd, circuits.circuit_gaps, circuits.circuit_rate,
    circuits.circuit_scale, load.scale, load.packets)}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="periplus-bench", formatter_class=argparse.RawDescriptionHelpFormatter,
        description="Measures Periplus and its alternatives, and writes JSON and a plot for each "
        "experiment.", epilog="experiments:\n" + "\n".join(
            f"  {name:15}{experiment.__doc__}" for name, experiment in EXPERIMENTS.items()))
    parser.add_argument("experiments", nargs="*", metavar="EXPERIMENT", help="(default: all)")
    parser.add_argument("--quick", action="store_true", help="two runs, on small networks")
    parser.add_argument("--runs", metavar="N", type=int, help="(default: 20)")
    parser.add_argument("--output", metavar="DIRECTORY", type=Path,
                        default=programs.CHECKOUT / "build/bench", help="(default: build/bench)")
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    arguments = parser.parse_args()
    if unknown := set(arguments.experiments) - set(EXPERIMENTS):
        parser.error(f"there is no experiment {min(unknown)}; choose from {', '.join(EXPERIMENTS)}")
    if arguments.runs is not None and arguments.runs < 1:
        parser.error("--runs must be positive")
    return arguments


def summary(title: str, figure: Any) -> Iterator[str]:
    if isinstance(figure, dict) and "runs" in figure:
        yield (f"{title}: median {figure['median']}, worst {figure['worst']}, "
               f"of {len(figure['runs'])}")
    elif isinstance(figure, dict):
        for key, part in figure.items():
            yield from summary(f"{title} / {key}", part)
    elif not isinstance(figure, list):
        yield f"{title}: {figure}"


def run(arguments: argparse.Namespace) -> bool:
    """One experiment that fails costs the others nothing."""
    if os.geteuid():
        raise LabError("network namespaces need root; run this with sudo")
    programs.check_tools()
    try:
        from . import plots
    except ImportError as error:
        raise LabError(f"{error}; run scripts/install-packages bench") from error
    arguments.output.mkdir(parents=True, exist_ok=True)
    succeeded = True
    for name in arguments.experiments or EXPERIMENTS:
        progress(f"== {name}: {EXPERIMENTS[name].__doc__}")
        try:
            with tempfile.TemporaryDirectory(prefix="periplus-bench-", dir="/tmp") as directory:
                figures = EXPERIMENTS[name](Bench(arguments.runs or (2 if arguments.quick else 20),
                                                  arguments.quick, Path(directory)))
        except LabError as error:
            progress(f"periplus-bench: error: {name}: {error}")
            succeeded = False
            continue
        (arguments.output / f"{name}.json").write_text(json.dumps(figures) + "\n")
        print("\n".join(summary(name, figures)), flush=True)
        plots.save(name, figures, arguments.output / f"{name}.png")
    progress(f"The figures and plots are in {arguments.output}.")
    return succeeded


def main() -> int:
    arguments = parse_arguments()
    try:
        if arguments.version:
            print_version("periplus-bench")
            return 0
        return 0 if run(arguments) else 1
    except (LabError, OSError) as error:
        print(f"periplus-bench: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED
