/* periplus-switch: prepares one Open vSwitch, and with --agent looks after it. */
#include "agent.h"
#include "prepare.h"
#include "removal.h"
#include "status.h"

static bool carry_out(const struct plan *plan, struct error *error)
{
    if (plan->command == COMMAND_STATUS)
        return status_report(error);
    if (plan->command == COMMAND_REMOVE)
        return remove_everything(error);
    return plan->agent ? agent_run(plan, error) : prepare(plan, NULL, error) == PREPARED;
}

int main(int count, char **words)
{
    struct error error;
    log_setup("periplus-switch", PP_LOG_INFO);
    struct plan plan = plan_read(count, words);
    bool done = carry_out(&plan, &error);
    if (!done)
        log_error("%s", error.text);
    plan_free(&plan);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
