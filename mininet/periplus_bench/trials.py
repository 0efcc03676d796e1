"""What every experiment needs: its extent, the lab, and figures with no run left out."""
import json
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable

from periplus_lab import LabError, programs

TOPOLOGY_AWARE = "module policy-topology-aware {}\n"
BFD = "module bfd { interval-ms = %d }\n"
ITD = "module itd {}\n"
# With no holds, one run need not wait for the last one's failure to be forgiven.
COMMON = ("module bootstrap {}\nmodule graph-routing {}\nmodule cadv {}\n"
          "module restoration { hold-s = 0 }\n")
CONFIGS = {
    "bfd10": TOPOLOGY_AWARE + BFD % 10,
    "bfd100": TOPOLOGY_AWARE + BFD % 100,
    "bfd300": TOPOLOGY_AWARE + BFD % 300,
    "bfd160": TOPOLOGY_AWARE + BFD % 100 + "link 10.77.1.1 { detect-ms = 160 }\n",
    "itd": TOPOLOGY_AWARE + ITD,
    "uniform1": "module policy-uniform { first-hop = 1 }\n" + BFD % 10 + ITD,
    "uniform2": "module policy-uniform { first-hop = 2 }\n" + BFD % 10 + ITD,
}


def spread(values: Iterable[float], worst: Any = max) -> dict[str, Any]:
    runs = list(values)
    return {"median": round(statistics.median(runs), 3), "worst": worst(runs), "runs": runs}


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@dataclass
class Bench:
    runs: int
    quick: bool
    directory: Path

    def config(self, name: str) -> list[str]:
        path = self.directory / f"{name}.conf"
        path.write_text(COMMON + CONFIGS[name])
        return ["-c", str(path)]

    def lab(self, *arguments: str, show: bool = False) -> Any:
        """With `show`, the lab's own progress is passed on."""
        done = subprocess.run([programs.CHECKOUT / "mininet/periplus-lab", "--json", *arguments],
                              stdout=subprocess.PIPE, stderr=None if show else subprocess.PIPE,
                              text=True)
        if done.returncode:
            raise LabError(f"periplus-lab {' '.join(arguments)} failed\n{done.stderr or ''}")
        return json.loads(done.stdout)

    def repeat(self, title: str, *arguments: str, at_once: int = 1) -> list[Any]:
        """A fresh network for each run. Only runs that wait on timers may overlap."""
        results = []
        with ThreadPoolExecutor(at_once) as pool:
            for run in [pool.submit(self.lab, *arguments) for _ in range(self.runs)]:
                results.append(run.result())
                progress(f"{title}: {len(results)}/{self.runs}")
        return results
