/* What a managed switch's database sends. */
#include "daemon/database.h"
#include "stage.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    static const char roots_table[] =
        "{\"id\": 1, \"result\": {\"Interface\": {\"a\": {\"new\": {\"name\": \"eth1\"}}}}}";

    stage_begin();
    int root = stage_connect(database_accept, ANYCAST);
    int neighbour = stage_connect(database_accept, NEIGHBOUR);
    stage_send(root, roots_table, sizeof roots_table - 1, 0);
    stage_send(neighbour, bytes, length, length % 2 ? 0 : 97);
    stage_end();
    return 0;
}
