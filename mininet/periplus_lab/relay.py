"""Radios and satellites: a cable that passes through periplus-relay."""
import select
import subprocess

from . import LabError, programs
from .namespace import PATIENCE_S, Namespace

# Above the switches, so that a busy machine adds no delay of its own to the link.
NICENESS = -15


def check_conditions(conditions: str) -> None:
    answer = subprocess.run([programs.find("periplus-relay"), f"--check={conditions}"],
                            stderr=subprocess.PIPE, text=True, errors="replace")
    if answer.returncode:
        raise LabError(answer.stderr.strip().rpartition("error: ")[2])


class Relay:
    def __init__(self, duct: Namespace, interfaces: list[str], seed: int) -> None:
        self.process = duct.launch(
            ["nice", f"-n{NICENESS}", programs.find("periplus-relay"), f"--seed={seed % 2**32}",
             *interfaces], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)

    def set_conditions(self, conditions: str, link: int = 0) -> None:
        assert self.process.stdin and self.process.stdout
        if self.process.poll() is None:
            self.process.stdin.write(f"{link}: {' '.join(conditions.split())}\n".encode())
        answers = select.select([self.process.stdout], [], [], PATIENCE_S)[0]
        answer = self.process.stdout.readline().decode(errors="replace").strip() if answers else ""
        if answer != "ready":
            raise LabError(answer or "periplus-relay does not answer")

    def stop(self) -> None:
        if self.process.returncode is None:
            self.process.kill()
            self.process.communicate()
