"""Where the programs are, and how a child is tied to the lab's life."""
import ctypes
import os
import shutil
import signal
from pathlib import Path

from . import LabError

CHECKOUT = Path(__file__).resolve().parents[2]
PR_SET_PDEATHSIG = 1
LIBC = ctypes.CDLL(None, use_errno=True)


def find(name: str) -> str:
    built = Path(os.environ.get("PERIPLUS_BIN", CHECKOUT / "build/bin")) / name
    found = str(built.resolve()) if built.exists() else shutil.which(name)
    if not found:
        raise LabError(f"cannot find {name}; run make, or set PERIPLUS_BIN")
    return found


def default_config() -> Path:
    """The one that matches the modules that were built."""
    return CHECKOUT / "build/etc/periplus.conf"


def check_tools() -> None:
    os.environ["PATH"] += ":/usr/sbin:/sbin"
    missing = [tool for tool in ("ovs-vswitchd", "ovsdb-server", "mnexec", "ip", "nft")
               if not shutil.which(tool)]
    if missing:
        raise LabError(f"{', '.join(missing)} not found; run scripts/install-packages lab")


def die_with_parent() -> None:
    """Even SIGKILL to the lab then leaves no switch running."""
    LIBC.prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
