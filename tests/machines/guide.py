"""Follows docs/deployment.md, with the commands taken from the page itself."""
import re
import textwrap

import images
from host import CHECKOUT, expect

PAGE = CHECKOUT / "docs/deployment.md"


def steps():
    """Each numbered section's heading, and the commands in it."""
    for heading, body in re.findall(r"^## \d+\. (.*?)\n(.*?)(?=^## |\Z)", PAGE.read_text(),
                                    re.M | re.S):
        yield heading, textwrap.dedent("".join(re.findall(r"^    .*\n", body, re.M)))


def follow(root, site):
    """Only the carrying of files, which the page describes in words, is done here."""
    packages = images.present_packages()
    followed = []
    for heading, commands in steps():
        if heading == "Build the packages":
            expect(commands == "sudo make deb\n", f"the page builds them by: {commands}")
            root.receive(*packages.values())
        elif heading == "On each site":
            site.receive(packages["periplus-switch"], root.disk / "root/site.tar")
            followed.append(site.run(commands))
        else:
            expect(heading.startswith("On the root"), f"where is \"{heading}\" to be done?")
            followed.append(root.run(commands))
    return "".join(followed)
