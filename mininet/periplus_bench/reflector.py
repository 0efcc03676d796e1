"""An os-ken application that answers each Packet-In with a Packet-Out, and does nothing else."""
from typing import Any

from os_ken.base.app_manager import OSKenApp
from os_ken.controller import handler, ofp_event
from os_ken.ofproto import ofproto_v1_3


class Reflector(OSKenApp):
    OFP_VERSIONS = [ofproto_v1_3.OFP_VERSION]

    @handler.set_ev_cls(ofp_event.EventOFPPacketIn, handler.MAIN_DISPATCHER)  # type: ignore[misc]
    def reflect(self, event: Any) -> None:
        switch, parser = event.msg.datapath, event.msg.datapath.ofproto_parser
        switch.send_msg(parser.OFPPacketOut(
            switch, ofproto_v1_3.OFP_NO_BUFFER, ofproto_v1_3.OFPP_CONTROLLER,
            [parser.OFPActionOutput(event.msg.match["in_port"])], event.msg.data))
