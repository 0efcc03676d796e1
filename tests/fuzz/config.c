/* The controller's configuration. */
#include "config/config.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    char *text = memcpy(pp_allocate(length + 1, 1), bytes, length);
    struct error error = {""};
    struct config *config = config_parse("site.conf", text, &error);

    require(config || !strncmp(error.text, "site.conf:", strlen("site.conf:")));
    config_free(config);
    free(text);
    return 0;
}
