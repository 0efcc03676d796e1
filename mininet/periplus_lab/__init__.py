"""The Periplus lab: one Open vSwitch in each network namespace, on Mininet."""


class LabError(Exception):
    """Something that the user can mend. The text says how."""
