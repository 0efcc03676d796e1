"""Counts the times that a detector calls a port dead, as the switches themselves tell it."""
import re
import time

from .network import Lab
from .site import BRIDGE, Site

VETO_TABLE = 44


def bfd_flaps(site: Site) -> int:
    """Of its links' own sessions, not those that bfd runs beside them to tune them."""
    links = [name for name in site.intfNames() if name != BRIDGE]
    status = site.run("ovs-vsctl", "--columns=bfd_status", "list", "Interface", *links)
    return sum(map(int, re.findall(r'flap_count="(\d+)"', status)))


def itd_expiries(site: Site) -> int:
    """The bridge's own port is no link."""
    events = (site.home / "monitor.log").read_text().splitlines()
    return sum("event=DELETED" in line and "reg7=0xfffe" not in line for line in events)


def count(lab: Lab, seconds: float, victims: list[list[Site]]) -> dict[str, int]:
    """With victims the alarms are true ones, which shows that they are being counted."""
    lab.await_whole()
    sites = lab.sites.values()
    for site in sites:
        site.spawn("monitor", ["ovs-ofctl", "-O", "OpenFlow13", "monitor", BRIDGE,
                               f"watch:!initial,!add,!modify,table={VETO_TABLE}"])
    flaps = sum(map(bfd_flaps, sites))
    for victim in victims:
        lab.set_failed(victim, True)
    time.sleep(seconds)
    lab.check_running()
    return {"bfd_alarms": sum(map(bfd_flaps, sites)) - flaps,
            "itd_alarms": sum(map(itd_expiries, sites))}
