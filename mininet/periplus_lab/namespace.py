"""A network namespace, and running commands in it with a deadline."""
import os
import subprocess
from typing import Any

from mininet.node import Host

from . import LabError, programs

PATIENCE_S = 60


def finish(process: subprocess.Popen[bytes], title: str, given: str | None = None) -> str:
    """Returns the output of a process that must succeed, and must not hang."""
    try:
        output, errors = process.communicate(given.encode() if given else None, PATIENCE_S)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
        raise LabError(f"{title} did not finish in {PATIENCE_S} s") from None
    if process.returncode:
        raise LabError(f"{title}: {errors.decode(errors='replace').strip()}")
    return (output or b"").decode(errors="replace")


class Namespace(Host):
    def __init__(self, name: str, **params: Any) -> None:
        self.environment: dict[str, str] = {}
        super().__init__(name, **params)

    def launch(self, command: list[str], **options: Any) -> subprocess.Popen[bytes]:
        options.setdefault("stdin", subprocess.DEVNULL)
        return subprocess.Popen(["mnexec", "-da", str(self.pid), *command], cwd=os.getcwd(),
                                env=os.environ | self.environment,
                                preexec_fn=programs.die_with_parent, **options)

    def run(self, *command: str, given: str | None = None) -> str:
        """`given` is its input."""
        process = self.launch(list(command), stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              stdin=subprocess.PIPE if given else subprocess.DEVNULL)
        return finish(process, f"{self.name}: {command[0]}", given)
