/* periplus-switch --check, on flags and on settings files as people write them. */
#include "support/process.h"
#include "support/suite.h"

#include <periplus/memory.h>

#define FLAGS "--address 10.77.0.5/16 --controller 10.77.255.254 eth8 eth9"

/* With no Open vSwitch, and with none of the interfaces, so that each name is shown as it was read.
 */
static struct outcome check_file(const char *text)
{
    write_file("settings", text);
    return process_run(
        (struct launch){ARGV(built("bin/periplus-switch"), "--check", "--settings", "settings"),
                        .ovs_home = scratch_path("")});
}

static const char *const valid[] = {
    "FLAGS=\"" FLAGS "\"\n",
    "FLAGS='" FLAGS "'",
    "FLAGS=" FLAGS "\n",
    "\xef\xbb\xbf"
    "FLAGS=\"" FLAGS "\"\r\n",
    "# FLAGS=\"--root\"\n; another\n\n  FLAGS = \"" FLAGS "\"  \nOVS_RUNDIR=/run/ovs\n",
    "export FLAGS=\"" FLAGS "\" # the hilltop's\n",
    "FLAGS=\"--adress\"\nFLAGS=\"--agent " FLAGS "\"\n",
    "FLAGS=\"--address 10.77.0.5/16 \\\r\n  --controller 10.77.255.254\n\teth8 'eth9'\"\n",
    "FLAGS=\"" FLAGS "\n",
    "FLAGS=\"--addr=10.77.0.5/16 --cont 10.77.255.254 --ro -- eth8 eth9\"\n",
    "FLAGS=\"--route default --route 192.0.2.7 --route 192.0.2.0/24 " FLAGS "\"\n",
};

TEST_EACH(ordinary_files_are_read, PP_COUNT(valid))
{
    struct outcome outcome = check_file(valid[_i]);
    ck_assert_msg(!outcome.status, "%s", outcome.err);
    assert_contains(outcome.err, "no interface eth8 now");
    assert_contains(outcome.err, "no interface eth9 now");
    ck_assert_uint_eq(occurrences(outcome.err, "no interface"), 2);
}
END_TEST

static const char *const mistakes[][2] = {
    {"\n\nFLAGS=\"--adress 10.77.0.5/16 eth1\"", "settings:3: there is no flag --adress"},
    {"FLAGS=\"" FLAGS " -root\"", "there is no flag -root"},
    {"FLAGS=\"" FLAGS " --route\"", "--route needs a value"},
    {"FLAGS=\"" FLAGS " --route 192.0.2.7/24\"", "use 192.0.2.0/24"},
    {"FLAGS=\"" FLAGS " --route office\"", "--route is office; use default"},
    {"FLAGS=\"" FLAGS " --help\"", "--help belongs on the command line"},
    {"FLAGS=\"" FLAGS " \xe2\x80\x93root\"", "use plain quotes and dashes"},
    {"FLAGS=\xe2\x80\x9c" FLAGS "\xe2\x80\x9d", "settings:1: "},
    {"FLAGS=remove", "give this switch an address"},
    {"flags=\"" FLAGS "\"", "settings:1: this line holds flags, but does not set FLAGS"},
    {FLAGS, "settings:1: this line holds flags"},
    {"#FLAGS=\"" FLAGS "\"", "sets no FLAGS"},
};

TEST_EACH(a_mistake_is_named_with_its_place, PP_COUNT(mistakes))
{
    struct outcome outcome = check_file(mistakes[_i][0]);
    ck_assert_int_eq(outcome.status, 1);
    assert_contains(outcome.err, mistakes[_i][1]);
}
END_TEST

TEST(check_goes_with_no_command)
{
    ck_assert_int_eq(run(built("bin/periplus-switch"), "--check", "remove").status, 2);
}
END_TEST
