"""`sudo make demo`, as the first thing that is done on a fresh Debian."""
import images
from host import BUILD_PATIENCE_S, CHECKOUT, expect_in, run
from images import DEBIAN_12, DEBIAN_13
from machine import ENVIRONMENT

# A chroot would not do: Mininet's hosts enter mount namespaces, and would fall out of it. The
# machine keeps this one's network, for apt; the lab's traffic stays in namespaces of its own.
ENTER = """cd "$0"
mount -t proc proc proc; mount --rbind /sys sys; mount --rbind /dev dev; mount -t tmpfs tmpfs run
printf '#!/bin/sh\\nexit 101\\n' >usr/sbin/policy-rc.d; chmod +x usr/sbin/policy-rc.d
pivot_root . mnt; cd /root/periplus; hostname localhost
exec sudo make demo"""
AT_THE_PROMPT = "fail s6\ns0 ping -c 3 -w 30 s7\nh2 ping -c 2 -w 30 h7\nperiplusctl switches\n"


def copy_source(to):
    files = run("git", "-C", CHECKOUT, "ls-files", "-z", "--cached", "--others",
                "--exclude-standard")
    to.mkdir()
    run("sh", "-c", 'tar -C "$0" --null --ignore-failed-read -T - -c | tar -C "$1" -x',
        CHECKOUT, to, given=files)


def demo_on(suite):
    def play(home, report):
        disk = images.lay_disk(suite, home)
        try:
            copy_source(disk / "root/periplus")
            output = run("unshare", "--mount", "--uts", "--pid", "--kill-child", "sh", "-ec", ENTER,
                         disk, given=AT_THE_PROMPT, env=ENVIRONMENT, timeout_s=BUILD_PATIENCE_S)
        finally:
            run("umount", "--lazy", disk)
        expect_in("All 9 switches are managed", output)
        expect_in(" 3 received", output)
        expect_in(" 2 received", output)
        report("shows_nine_switches_and_survives_a_failure")
    return play


SCENARIOS = {"demo-12": demo_on(DEBIAN_12), "demo-13": demo_on(DEBIAN_13)}
