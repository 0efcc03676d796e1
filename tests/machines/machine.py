"""Machines that boot systemd in containers, on one cable that leads nowhere else."""
import contextlib
import os
import shutil
import subprocess
from pathlib import Path

import images
from host import Failure, attempt, expect, run, wait_until

CGROUPS = Path("/sys/fs/cgroup")
ASKED_TO_REBOOT = 133
ENVIRONMENT = {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "HOME": "/root", "LANG": "C.UTF-8",
               "DEBIAN_FRONTEND": "noninteractive", "SYSTEMD_NSPAWN_UNIFIED_HIERARCHY": "1",
               "SYSTEMD_NSPAWN_API_VFS_WRITABLE": "network"}


def use_unified_cgroups():
    """Debian 13's systemd runs on nothing else. This changes only the run's own mount namespace."""
    if not (CGROUPS / "cgroup.controllers").exists():
        run("mount", "-t", "cgroup2", "cgroup2", CGROUPS)


def make_namespace(path):
    path.touch()
    run("unshare", f"--net={path}", "true")


class Machine:
    def __init__(self, name, suite, home, wiring):
        self.name, self.home, self.wiring = name, home, wiring
        self.disk = images.lay_disk(suite, home)
        self.cgroup = CGROUPS / f"periplus-test-{os.getpid()}-{name}"
        self.container = None
        self.init = 0

    def wire(self, *command):
        return attempt("nsenter", f"--net={self.wiring}", "ip", "link", *command)

    def boot(self):
        """Its network namespace is new, so it has forgotten all that was not on its disk."""
        network = self.home / "network"
        make_namespace(network)
        self.wire("add", self.name, "up", "master", "cable", "type", "veth",
                  "peer", "name", "eth1", "netns", network).check_returncode()
        self.cgroup.mkdir()
        with open(self.home / "console", "ab") as console:
            self.container = subprocess.Popen(
                ["sh", "-c", f'echo $$ >{self.cgroup}/cgroup.procs && exec "$@"', "sh",
                 "setpriv", "--pdeathsig", "TERM", "systemd-nspawn", "--boot", "--quiet",
                 f"--directory={self.disk}", f"--machine={self.cgroup.name}",
                 "--hostname=localhost", "--register=no", "--keep-unit", "--link-journal=no",
                 "--resolv-conf=off",
                 f"--network-namespace-path={network}", "--bind=/dev/net/tun",
                 "--capability=CAP_NET_ADMIN,CAP_IPC_LOCK"],
                stdin=subprocess.DEVNULL, stdout=console, stderr=console, env=ENVIRONMENT)
        wait_until(self.has_booted, f"{self.name} to boot")

    def has_booted(self):
        expect(self.container.poll() is None,
               f"{self.name} did not boot:\n{(self.home / 'console').read_text()[-3000:]}")
        with contextlib.suppress(FileNotFoundError, IndexError):
            self.init = (self.cgroup / "payload/init.scope/cgroup.procs").read_text().split()[0]
            return self.attempt("systemctl is-system-running").stdout.strip() in (
                "running", "degraded")
        return False

    def enter(self, script):
        """The shell joins the machine's cgroups, or systemd would not know it."""
        return ["sh", "-c", f'echo $$ >{self.cgroup}/payload/init.scope/cgroup.procs && exec "$@"',
                "sh", "nsenter", "--all", f"--target={self.init}", "bash", "-eo", "pipefail", "-c",
                f"cd /root; {script}"]

    def attempt(self, script):
        return attempt(*self.enter(script), env=ENVIRONMENT)

    def run(self, script):
        done = self.attempt(script)
        expect(not done.returncode, f"on {self.name}, {script}\nfailed:\n{done.stdout[-3000:]}")
        return done.stdout

    def start(self, script):
        return subprocess.Popen(self.enter(script), env=ENVIRONMENT, stdin=subprocess.DEVNULL,
                                stdout=subprocess.PIPE, text=True)

    def receive(self, *files):
        for file in files:
            shutil.copy(file, self.disk / "root")

    def journal(self, unit, *options):
        return self.run(f"journalctl --no-pager --boot --unit {unit} {' '.join(options)}")

    def cut_power(self):
        if not self.cgroup.exists():
            return
        (self.cgroup / "cgroup.kill").write_text("1")
        if self.container:
            self.container.wait()
        wait_until(lambda: "populated 0" in (self.cgroup / "cgroup.events").read_text(),
                   f"{self.name} to stop")
        for directory, _, _ in os.walk(self.cgroup, topdown=False):
            os.rmdir(directory)
        shutil.rmtree(f"/run/systemd/nspawn/propagate/{self.cgroup.name}", ignore_errors=True)
        self.wire("delete", self.name)
        run("umount", self.home / "network")

    def reboot(self):
        self.attempt("systemctl reboot")
        wait_until(lambda: self.container.poll() is not None, f"{self.name} to shut down")
        expect(self.container.returncode == ASKED_TO_REBOOT, f"{self.name} did not ask to reboot")
        self.cut_power()
        self.boot()


@contextlib.contextmanager
def two_machines(home, root_suite, site_suite):
    """A failure gains the end of each machine's log."""
    with contextlib.ExitStack() as stack:
        wiring = home / "wiring"
        make_namespace(wiring)
        stack.callback(run, "umount", wiring)
        run("nsenter", f"--net={wiring}", "ip", "link", "add", "cable", "up", "type", "bridge")
        machines = []
        for name, suite in (("root", root_suite), ("site", site_suite)):
            machines.append(Machine(name, suite, home / name, wiring))
            stack.callback(run, "umount", "--lazy", machines[-1].disk)
            stack.callback(machines[-1].cut_power)
            machines[-1].boot()
        try:
            yield machines
        except Failure as failure:
            logs = [f"-- {machine.name}\n" + machine.attempt(
                "journalctl --no-pager --lines 30 --unit 'periplus-*'").stdout
                for machine in machines]
            raise Failure("\n".join([str(failure), *logs])) from None
