/* The numbers of OpenFlow 1.3 and of the extensions that we use. */
#ifndef OPENFLOW_PROTOCOL_H
#define OPENFLOW_PROTOCOL_H

#include <stdint.h>

enum {
    OF_VERSION = 4,
    OF_HEADER_LENGTH = 8,
    OF_MAX_LENGTH = 0xffff,
    OF_WHOLE_PACKET = 0xffff,
    OF_ALL_TABLES = 0xff,
    OF_VENDOR_NICIRA = 0x00002320,
    OF_VENDOR_ONF = 0x4f4e4600,
    OF_VENDOR_NSH = 0x005ad650,
};

#define OF_ANY UINT32_MAX

enum of_type {
    OF_HELLO = 0,
    OF_ERROR = 1,
    OF_ECHO_REQUEST = 2,
    OF_ECHO_REPLY = 3,
    OF_EXPERIMENTER = 4,
    OF_FEATURES_REQUEST = 5,
    OF_FEATURES_REPLY = 6,
    OF_SET_CONFIG = 9,
    OF_PACKET_IN = 10,
    OF_FLOW_REMOVED = 11,
    OF_PORT_STATUS = 12,
    OF_PACKET_OUT = 13,
    OF_FLOW_MOD = 14,
    OF_GROUP_MOD = 15,
    OF_MULTIPART_REQUEST = 18,
    OF_MULTIPART_REPLY = 19,
    OF_BARRIER_REQUEST = 20,
    OF_BARRIER_REPLY = 21,
    OF_METER_MOD = 29,
    OF_LAST_TYPE = OF_METER_MOD,
};

enum of_multipart {
    OF_MULTIPART_DESCRIPTION = 0,
    OF_MULTIPART_FLOWS = 1,
    OF_MULTIPART_FLOW_COUNT = 2,
    OF_MULTIPART_METERS = 9,
    OF_MULTIPART_PORTS = 13,
};

enum of_bundle_step {
    OF_BUNDLE_OPEN = 0,
    OF_BUNDLE_COMMIT = 4,
    OF_BUNDLE_COMMITTED = 5,
    OF_BUNDLE_DISCARD = 6,
};

enum {
    OF_ONF_BUNDLE_CONTROL = 2300,
    OF_ONF_BUNDLE_ADD = 2301,
    OF_INSTRUCTION_APPLY = 4,
    OF_INSTRUCTION_METER = 6,
    OF_ACTION_EXPERIMENTER = 0xffff,
    OF_NICIRA_NOTE = 8,
};

/* Reserved ports are 0xff00 and up in Open vSwitch, and 0xffffff00 and up on the wire. */
static inline uint32_t of_wire_port(uint16_t port)
{
    return port >= 0xff00 ? 0xffff0000U | port : port;
}

#endif
