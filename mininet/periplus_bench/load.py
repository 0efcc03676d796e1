"""The experiments with played switches, on the loopback of a network namespace of their own."""
import contextlib
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any, Iterator

from periplus_lab import LabError, programs

from .trials import COMMON, CONFIGS, Bench, progress, spread

ADDRESS = "127.77.255.254"
SITE = f'address = "{ADDRESS}"\nnetwork = "127.77.0.0/16"\n'
# The limits are for a network's protection, and would be all that is measured here.
REFLECTING = """module probe { flows = 0 }
limits { packet-ins-per-port = 1000000000  packet-ins-per-switch = 1000000000 }
"""
# The played switches of one wave all call within a moment.
CROWDED = COMMON.replace("bootstrap {}", "bootstrap { joins = 16384 }") + CONFIGS["bfd10"] + (
    "limits { handshakes = 16384 }\n")
OS_KEN_APP = Path(__file__).with_name("reflector.py")


@contextlib.contextmanager
def controller(command: list[str], log: Path) -> Iterator[int]:
    """On one core, in a namespace that ends with it. Gives its process id once it listens."""
    from periplus_lab.site import wait_until
    core = min(os.sched_getaffinity(0))
    with open(log, "wb") as output:
        process = subprocess.Popen(
            ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh",
             "taskset", "-c", str(core), *command],
            stdout=output, stderr=output, preexec_fn=programs.die_with_parent,
            env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"})

    def listens() -> bool:
        if process.poll() is not None:
            raise LabError("the controller has stopped")
        return "FEFF4D7F:19FD" in Path(f"/proc/{process.pid}/net/tcp").read_text()
    try:
        wait_until(listens, command[0])
        yield process.pid
    except LabError as error:
        last_lines = log.read_text(errors="replace").splitlines()[-20:]
        raise LabError("\n".join([f"{error}; {command[0]} said:", *last_lines])) from error
    finally:
        process.kill()
        process.wait()


def playing(pid: int, *arguments: str) -> list[str]:
    """The command, on another core than the controller's."""
    return ["nsenter", f"--net=/proc/{pid}/ns/net", "taskset", "-c",
            str(max(os.sched_getaffinity(0))), programs.find("periplus-load"), *arguments]


def play(pid: int, *arguments: str) -> Any:
    done = subprocess.run(playing(pid, *arguments), stdout=subprocess.PIPE)
    if done.returncode:
        raise LabError("periplus-load has failed")
    return json.loads(done.stdout)


def periplusd(bench: Bench, config: str) -> list[str]:
    path = bench.directory / "load.conf"
    path.write_text(SITE + config)
    return [programs.find("periplusd"), "-c", str(path),
            "--control-socket", str(bench.directory / "control")]


def ask(bench: Bench, command: str) -> Any:
    return json.loads(subprocess.run(
        [programs.find("periplusctl"), "-s", str(bench.directory / "control"), "--json", command],
        stdout=subprocess.PIPE, check=True).stdout)


def counter(bench: Bench, name: str) -> int:
    return sum(row["value"] for row in ask(bench, "counters") if row["counter"] == name)


def costs_of(pid: int) -> dict[str, float]:
    peak_kb = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]
    return {"peak_mb": round(int(peak_kb) / 1024, 1),
            "processor_ms": int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) // 10**6}


def network_once(bench: Bench, switches: int, failures: int) -> Any:
    with controller(periplusd(bench, CROWDED), bench.directory / "log") as pid:
        run = play(pid, "network", f"--switches={switches}", f"--failures={failures}",
                   f"--socket={bench.directory}/control")
        run |= costs_of(pid)
        # The controller's own account, which shows that what was timed did happen.
        run["seen"] = {"joins": counter(bench, "syns"), "failures": counter(bench, "failures"),
                       "switches": len(ask(bench, "switches"))}
    return run


def plan_once(bench: Bench, switches: int) -> dict[str, Any]:
    """The planner, on the network that periplus-load plays."""
    network = bench.directory / "tree"
    network.write_text("".join(f"{(node - 1) // 3} {node}\n" + f"{node - 1} {node}\n" * (~node & 1)
                               for node in range(1, switches)))
    planner = subprocess.Popen([programs.find("periplus-plan"), network, "--root=0", "--json"],
                               stdout=subprocess.PIPE, bufsize=0, pipesize=1)
    assert planner.stdout
    # It has done its work, and the small pipe keeps it alive to be measured.
    if not planner.stdout.read(1):
        raise LabError("periplus-plan has failed")
    costs = costs_of(planner.pid)
    planner.communicate()
    return {f"planner_{key}": value for key, value in costs.items()}


def scale(bench: Bench) -> dict[str, Any]:
    """Played switches join, and in one more run links fail. The planner takes the same network."""
    sizes = (100, 300) if bench.quick else (1000, 10000)
    runs: dict[int, list[Any]] = {switches: [] for switches in sizes}
    # In turn, since the machine's speed drifts and the ratio is what counts.
    for switches in sizes * (bench.runs // 3 + 1):
        runs[switches].append(network_once(bench, switches, 0) | plan_once(bench, switches))
        progress(f"{switches} switches: {runs[switches][-1]}")
    figures = {}
    for switches in sizes:
        failing = network_once(bench, switches, bench.runs if switches <= 1000 else 5)
        figures[str(switches)] = {"renewed_ms": spread(failing["renewed_ms"]),
                                  "seen": failing["seen"]} | {
            key: spread(run[key] for run in runs[switches])
            for key in ("joined_ms", "longest_echo_ms", "peak_mb", "processor_ms",
                        "planner_peak_mb", "planner_processor_ms")}
    return figures


def packets(bench: Bench) -> dict[str, Any]:
    """Packet-Ins that a controller answers with a Packet-Out each second, on one core."""
    modules = Path(programs.find("periplusd")).parents[1] / "tests/modules"
    commands = {
        "Periplus": periplusd(bench, f'module-path = {{"{modules}"}}\n{REFLECTING}'),
        "ovs-testcontroller": ["ovs-testcontroller", "--hub", "--noflow", "-OOpenFlow13",
                               "--unixctl=none", f"ptcp:6653:{ADDRESS}"],
        "os-ken": ["osken-manager", f"--ofp-listen-host={ADDRESS}", "--ofp-tcp-listen-port=6653",
                   str(OS_KEN_APP)]}
    rates: dict[str, list[int]] = {name: [] for name in commands}
    sent = 0
    for run in range(bench.runs):
        for name, command in commands.items():
            if not shutil.which(command[0]):
                raise LabError(f"{command[0]} is missing; run scripts/install-packages bench")
            with controller(command, bench.directory / "log") as pid:
                rates[name].append(play(pid, "packets", "--seconds=1")["answers_per_second"])
                if name == "Periplus":
                    sent = counter(bench, "packet-outs")
        progress(f"{run + 1}/{bench.runs}: { {name: runs[-1] for name, runs in rates.items()} }")
    figures: dict[str, Any] = {
        name: {"answers_per_second": spread(runs, min)} for name, runs in rates.items()}
    figures["Periplus"]["sent_in_last_run"] = sent
    return figures
