"""One site: a network namespace with an Open vSwitch of its own."""
import json
import re
import shlex
import signal
import socket
import subprocess
import time
from pathlib import Path
from typing import Any, Callable

from mininet.link import Intf

from . import LabError, programs
from .namespace import PATIENCE_S, Namespace
from .topology import FIRST_ADDRESS

BRIDGE = "periplus0"
CONTROLLER = "10.77.255.254"
# These two are as ovs-ctl starts Open vSwitch.
DATABASE_TLS = [f"--{flag}=db:Open_vSwitch,SSL,{flag.replace('-', '_')}"
                for flag in ("private-key", "certificate", "ca-cert")]
SWITCH_NICENESS = -10
# The one process that is meant to end: periplus-switch without its agent.
PREPARING_ONCE = "periplus-switch-once"


def describe_end(status: int) -> str:
    return (f"was ended by {signal.Signals(-status).name}" if status < 0
            else f"has stopped with status {status}")


def wait_until(condition: Callable[[], object], what: str, timeout_s: float = PATIENCE_S) -> None:
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            raise LabError(f"gave up waiting for {what}")
        time.sleep(0.02)


class Site(Namespace):
    def __init__(self, name: str, number: int, home: Path, **params: Any) -> None:
        self.address = str(FIRST_ADDRESS + number)
        self.home = home
        self.socket = home / "control"  # at a root
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self.bridge: Any = None
        home.mkdir()
        super().__init__(name, **params)
        self.environment = {f"OVS_{kind}DIR": str(home) for kind in ("RUN", "LOG", "DB", "SYSCONF")}
        self.cmd("export", *(f"{key}={shlex.quote(str(home))}" for key in self.environment))

    def defaultIntf(self) -> Any:
        """Mininet's prompt turns a site's name into this interface's address."""
        return self.bridge or super().defaultIntf()

    def spawn(self, name: str, command: list[str]) -> None:
        with open(self.home / f"{name}.log", "ab") as log:
            self.processes[name] = self.launch(command, stdout=log, stderr=log)

    def ask(self, command: str, *arguments: str) -> Any:
        """Asks the controller at this root."""
        try:
            with socket.socket(socket.AF_UNIX) as connection:
                connection.settimeout(PATIENCE_S)
                connection.connect(str(self.socket))
                request = json.dumps({"command": command, "arguments": arguments})
                connection.sendall(request.encode() + b"\n")
                with connection.makefile("rb") as answers:
                    answer = json.loads(answers.readline())
        except (OSError, ValueError) as error:
            self.check_running()
            raise LabError(f"the controller does not answer: {error}") from error
        if "error" in answer:
            raise LabError(answer["error"])
        return answer["result"]

    def reaches(self, other: "Site", within_s: float = 0.1) -> bool:
        try:
            # With time for it, a ping that a link has lost is sent again each second.
            self.run("ping", "-c", "1", *(("-w", str(int(within_s))) if within_s > 1
                                          else ("-W", str(within_s))), other.address)
        except LabError:
            return False
        return True

    def check_running(self) -> None:
        for name, process in self.processes.items():
            status = process.poll()
            if status is not None and not (status == 0 and name == PREPARING_ONCE):
                raise LabError(f"{name} on {self.name} {describe_end(status)}:\n"
                               + self.log_tail(name))

    def diagnose(self) -> str:
        """The switch's own account of what it lacks."""
        try:
            return self.run(programs.find("periplus-switch"), "status").splitlines()[-1]
        except LabError as error:
            return str(error).rpartition("error: ")[2]

    def log_tail(self, name: str) -> str:
        return (self.home / f"{name}.log").read_text(errors="replace")[-6000:].rstrip()

    def ofctl(self, command: str, *arguments: str) -> str:
        return self.run("ovs-ofctl", "-O", "OpenFlow13", command, BRIDGE, *arguments)

    def count_flows(self) -> int:
        """Without those that it has learned, which come and go."""
        return len(re.findall(r"^ cookie=0x[bd]", self.ofctl("dump-flows"), re.M))

    def start_database(self) -> None:
        if not (self.home / "conf.db").exists():
            self.run("ovsdb-tool", "create")
        self.spawn("ovsdb-server", ["ovsdb-server", f"--remote=punix:{self.home}/db.sock",
                                    "--remote=db:Open_vSwitch,Open_vSwitch,manager_options",
                                    *DATABASE_TLS, "--pidfile"])

    def start_switch(self) -> None:
        self.run("ovs-vsctl", "--retry", f"--timeout={PATIENCE_S}", "--no-wait", "init")
        self.spawn("ovs-vswitchd", ["nice", f"-n{SWITCH_NICENESS}", "ovs-vswitchd", "--pidfile"])

    def start_preparing(self, options: list[str], agent: bool) -> None:
        self.spawn("periplus-switch" if agent else PREPARING_ONCE, [
            programs.find("periplus-switch"), "--address", f"{self.address}/16",
            "--controller", CONTROLLER, *options, *["--agent"] * agent, *self.intfNames()])

    def times_prepared(self) -> int:
        return (self.home / "periplus-switch.log").read_bytes().count(b"is prepared")

    def await_prepared(self) -> None:
        def prepared() -> bool:
            self.check_running()
            if PREPARING_ONCE in self.processes:
                return self.processes[PREPARING_ONCE].returncode == 0
            return self.times_prepared() > 0
        wait_until(prepared, f"periplus-switch on {self.name}")
        self.bridge = Intf(BRIDGE, node=self, moveIntfFn=lambda *_: None, up=None)

    def has_kernel_datapath(self) -> bool:
        return "netdev" not in self.run("ovs-vsctl", "get", "Bridge", BRIDGE, "datapath_type")

    def signal(self, name: str, number: signal.Signals) -> None:
        self.processes[name].send_signal(number)

    def end_cleanly(self, name: str) -> None:
        """Under the sanitizers, a leak makes this fail."""
        process = self.processes.pop(name)
        process.terminate()
        try:
            status = process.wait(PATIENCE_S)
        except subprocess.TimeoutExpired:
            process.kill()
            status = process.wait()
        if status:
            raise LabError(f"{name} did not stop cleanly:\n{self.log_tail(name)}")

    def stop_processes(self, *names: str) -> None:
        """With no names, all of them."""
        stopping = [self.processes.pop(name) for name in names or list(self.processes)]
        for process in stopping:
            process.kill()
        for process in stopping:
            process.wait()
