#include "unit/ofctl.h"

#include "support/process.h"
#include "support/suite.h"

static char *accepted(struct outcome outcome, const char *subject)
{
    ck_assert_msg(outcome.status == 0 && !*outcome.err && !strstr(outcome.out, "***"),
                  "ovs-ofctl objects to %s: %.1000s%.1000s", subject, outcome.err, outcome.out);
    size_t length = strlen(outcome.out);
    if (length && outcome.out[length - 1] == '\n')
        outcome.out[length - 1] = '\0';
    return outcome.out;
}

char *ofctl_decode(const struct buffer *messages)
{
    write_bytes("messages", messages->data, messages->length);
    return accepted(run("ovs-ofctl", "ofp-parse", "messages"), "the messages");
}

char *ofctl_parse_flow(const char *text)
{
    return accepted(run("ovs-ofctl", "-O", "OpenFlow13", "parse-flow", text), text);
}
