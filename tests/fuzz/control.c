/* Requests on the control socket. */
#include "daemon/control.h"
#include "daemon/reload.h"
#include "stage.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    struct error none;

    stage_begin();
    stage_send(stage_connect(control_accept, 0), bytes, length, length % 2 ? 0 : 29);
    /* A reload that awaits confirmation would outlast this input. */
    reload_confirm(&none);
    stage_end();
    return 0;
}
