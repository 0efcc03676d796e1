/* periplus-switch: prepares one Open vSwitch, and with --agent looks after it. */
#include "agent.h"
#include "prepare.h"

#include <stdlib.h>

int main(int count, char **words)
{
    struct error error;
    log_setup("periplus-switch", PP_LOG_INFO);
    struct plan plan = plan_read(count, words);
    if (plan.agent ? agent_run(&plan, &error) : prepare(&plan, NULL, &error) == PREPARED)
        return EXIT_SUCCESS;
    log_error("%s", error.text);
    return EXIT_FAILURE;
}
