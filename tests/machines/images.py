"""Fresh Debian images, and the packages to install on them."""
import functools
import os
import shutil

from host import BUILD_PATIENCE_S, CHECKOUT, run

DEBIAN_12, DEBIAN_13 = "bookworm", "trixie"
# The first release, which every later one must be able to upgrade.
RELEASE = "3fc3eb17facd5136b426baaa75a41b3bdffc2f97"
CACHE = CHECKOUT / "build/machines"
BASE_PACKAGES = "systemd,systemd-sysv,dbus,sudo,make,iproute2,iputils-ping"


def make(*arguments):
    environment = {name: value for name, value in os.environ.items()
                   if name not in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "ONLY", "WERROR")}
    run("make", "-s", *arguments, env=environment, timeout_s=BUILD_PATIENCE_S)


def packages_in(build):
    return {name: next((build / "deb").glob(f"{name}_*.deb"))
            for name in ("periplus-controller", "periplus-switch")}


@functools.cache
def present_packages():
    make("-C", CHECKOUT, "deb", f"BUILD={CACHE}/present")
    return packages_in(CACHE / "present")


@functools.cache
def released_packages():
    tree = CACHE / "released"
    if not list(tree.glob("build/deb/*.changes")):
        shutil.rmtree(tree, ignore_errors=True)
        tree.mkdir(parents=True)
        run("git", "-C", CHECKOUT, "archive", "--output", tree / "source.tar", RELEASE)
        run("tar", "-C", tree, "-xf", tree / "source.tar")
        make("-C", tree, "deb")
    return packages_in(tree / "build")


def bootstrap(suite, path):
    unfinished = path.with_suffix(".unfinished")
    shutil.rmtree(unfinished, ignore_errors=True)
    CACHE.mkdir(parents=True, exist_ok=True)
    run("mmdebstrap", "--quiet", "--variant=minbase", f"--include={BASE_PACKAGES}",
        "--dpkgopt=force-unsafe-io", '--aptopt=APT::Get::Assume-Yes "true"', suite, unfinished,
        timeout_s=BUILD_PATIENCE_S)
    (unfinished / "etc/hostname").unlink(missing_ok=True)
    unfinished.rename(path)


@functools.cache
def image(suite):
    """Nothing of ours is installed in it, nor Open vSwitch. The machines have no way to a mirror,
    so apt's cache holds what it will need for our packages."""
    path = CACHE / suite
    if not path.exists():
        bootstrap(suite, path)
    for name in ("resolv.conf", "hosts"):
        shutil.copyfile(f"/etc/{name}", path / "etc" / name)
    ours = [shutil.copy(package, path / "var/tmp") for package in present_packages().values()]
    run("chroot", path, "sh", "-ec", "apt-get update -qq; "
        "apt-get install -qq --download-only /var/tmp/periplus-*.deb", timeout_s=BUILD_PATIENCE_S)
    for copy in ours:
        os.unlink(copy)
    return path


def lay_disk(suite, home):
    """A writable copy of the image. Returns where it is mounted."""
    for part in ("upper", "work", "disk"):
        (home / part).mkdir(parents=True)
    run("mount", "-t", "overlay", "overlay", "-o",
        f"lowerdir={image(suite)},upperdir={home}/upper,workdir={home}/work", home / "disk")
    return home / "disk"
