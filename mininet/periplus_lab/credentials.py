"""An authority for one lab, and what its controller and switches need to use it."""
import subprocess
from pathlib import Path

from . import programs


class Credentials:
    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.run("init")

    def run(self, command: str, *holders: str) -> None:
        subprocess.run([programs.find("periplus-pki"), command, str(self.directory), *holders],
                       check=True, stdout=subprocess.DEVNULL)

    def files(self, holder: str) -> dict[str, Path]:
        return {"ca": self.directory / "ca.pem", "certificate": self.directory / f"{holder}.pem",
                "key": self.directory / f"{holder}.key"}

    def issue(self, address: str) -> list[str]:
        """Returns the flags for periplus-switch."""
        self.run("issue", address)
        return [f"--{flag}={path}" for flag, path in self.files(address).items()]

    def section(self) -> str:
        keys = " ".join(f'{key} = "{path}"' for key, path in self.files("controller").items())
        return f"tls {{ {keys} }}\n"
