"""An OpenFlow application that knows nothing of Periplus.

It installs the forwarding rules in the file `rules` ("DPID IN_PORT OUT_PORT", by port name), again
whenever that changes. With the word `drop` there, it drops everything instead.
"""
from pathlib import Path

from os_ken.base import app_manager
from os_ken.controller import ofp_event
from os_ken.controller.handler import DEAD_DISPATCHER, MAIN_DISPATCHER, set_ev_cls
from os_ken.lib import hub
from os_ken.ofproto import ofproto_v1_3


class UserApp(app_manager.OSKenApp):
    OFP_VERSIONS = [ofproto_v1_3.OFP_VERSION]

    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.switches = {}
        self.applied = {}
        self.threads.append(hub.spawn(self.follow_rules))

    @set_ev_cls(ofp_event.EventOFPStateChange, [MAIN_DISPATCHER, DEAD_DISPATCHER])
    def on_state(self, event):
        if event.state == MAIN_DISPATCHER:
            self.switches[event.datapath.id] = event.datapath
        print("joined" if event.state == MAIN_DISPATCHER else "disconnected", flush=True)

    def add_flow(self, switch, priority, match, ports):
        parser = switch.ofproto_parser
        actions = [parser.OFPActionOutput(port) for port in ports]
        switch.send_msg(parser.OFPFlowMod(
            switch, priority=priority, match=parser.OFPMatch(**match),
            instructions=[parser.OFPInstructionActions(ofproto_v1_3.OFPIT_APPLY_ACTIONS, actions)]))

    def apply(self, switch, rules):
        numbers = {port.name.decode(): number for number, port in switch.ports.items()}
        if rules == "drop":
            self.add_flow(switch, 65535, {}, [])
            return
        for dpid, source, target in map(str.split, rules.splitlines()):
            if int(dpid, 16) == switch.id:
                self.add_flow(switch, 1, {"in_port": numbers[source]}, [numbers[target]])

    def follow_rules(self):
        while True:
            rules = Path("rules").read_text()
            for dpid, switch in list(self.switches.items()):
                if self.applied.get(dpid) != rules:
                    self.apply(switch, rules)
                    self.applied[dpid] = rules
            hub.sleep(0.1)
