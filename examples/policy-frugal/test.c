#include <periplus/harness.h>

#include <stdio.h>
#include <string.h>

/* Switch 1 is one costly hop from the root, or two cheap ones. Switch 3 has a costly link only. */
static const char config[] = "module-path = {\".\"}\n"
                             "module graph-routing {}\n"
                             "module policy-frugal {}\n"
                             "link \"10.77.1.0 10.77.1.1\" { tags = {\"costly\"} }\n"
                             "link \"10.77.1.3\" { tags = {\"costly\"} }\n";

static int failures;

static void expect(const char *what, const char *found, const char *wanted)
{
    bool right = found && strstr(found, wanted);
    printf("%s: %s\n", right ? "ok" : "FAILED", what);
    if (!right)
        printf("wanted %s in %s\n%s", wanted, found ? found : "nothing", pp_harness_log());
    failures += !right;
}

int main(void)
{
    if (!pp_harness_start(config)) {
        fputs(pp_harness_log(), stderr);
        return 1;
    }
    pp_harness_network("0-1 0-2 2-1 2-3");
    expect("the way down avoids the costly link", pp_harness_path(1, false), "0 2 1");
    expect("so does the way up", pp_harness_path(1, true), "1 2 0");
    expect("it is still an alternative", pp_harness_command("route 10.77.1.1"), "\"protected\": 4");
    expect("it is used where it is the only way", pp_harness_path(3, false), "0 2 3");
    pp_harness_stop();
    return failures > 0;
}
