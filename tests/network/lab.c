/* periplus-lab, as a user runs it. */
#include "support/networks.h"
#include "support/process.h"
#include "support/suite.h"

#include <periplus/memory.h>

#include <glob.h>
#include <signal.h>
#include <sys/stat.h>

#define LAB source_path("mininet/periplus-lab")

static struct outcome run_lab(const char *input, const char *const *argv)
{
    setenv("PERIPLUS_BIN", built("bin"), 1);
    write_file("input", input);
    return process_run((struct launch){argv, .input = "input"});
}

static char *directory_in(const char *output)
{
    const char *start = strstr(output, "/tmp/periplus-lab-");
    ck_assert_msg(start, "%s", output);
    return format("%.*s", (int)strcspn(start, "."), start);
}

TEST(the_prompt_fails_and_repairs)
{
    struct outcome lab = run_lab(
        "fail s1 s2\nperiplusctl links\npingall\nrepair s1 s2\nfail s9\ncut s0 s1\nrepair s0\nfail "
        "s1\nrepair s1\n"
        "periplusctl route s1\ns0 ping -c 1 -w 30 s1\n",
        (write_file("chain", "\xef\xbb\xbf# a chain\r\n0,1\r\n1\t2\r\n"), ARGV(LAB, "chain")));
    ck_assert_msg(!lab.status, "%s", lab.err);
    assert_contains(lab.out, "All 3 switches are managed");
    assert_contains(lab.out, "s1 answers\ns2 is silent");
    assert_contains(lab.out, "there is no switch s9");
    assert_contains(lab.out, "Down from the root");
    assert_contains(format("%s%s", lab.out, lab.err), "bytes from 10.77.1.1");
    ck_assert_int_ne(access(directory_in(lab.out), F_OK), 0);
}
END_TEST

static bool some_process_mentions(const char *text)
{
    glob_t found;
    bool mentioned = false;
    ck_assert_int_eq(glob("/proc/[0-9]*/environ", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        char bytes[1 << 16];
        FILE *file = fopen(found.gl_pathv[i], "re");
        size_t length = file ? fread(bytes, 1, sizeof bytes, file) : 0;
        mentioned |= memmem(bytes, length, text, strlen(text)) != NULL;
        if (file)
            fclose(file);
    }
    globfree(&found);
    return mentioned;
}

static const int endings[] = {SIGINT, SIGTERM};

TEST_EACH(an_interrupted_lab_leaves_nothing_behind, PP_COUNT(endings))
{
    setenv("PERIPLUS_BIN", built("bin"), 1);
    signal(SIGINT, SIG_DFL); /* a shell ignores it in what it starts in the background */
    const char *mark = format("LAB_TEST=%d.", getpid());
    pid_t lab = process_start(
        (struct launch){ARGV("env", mark, LAB, "simple", "--no-agent"), .out = "out"});
    eventually(PATIENCE_S, strstr(read_file("out"), "Links up"), "%s", read_file("out"));
    ck_assert(some_process_mentions(mark));
    ck_assert_int_eq(process_stop(lab, endings[_i]), 128 + endings[_i]);
    ck_assert(!some_process_mentions(mark));
    ck_assert_int_ne(access(directory_in(read_file("out")), F_OK), 0);
    assert_lacks(read_file("out"), "Traceback");
}
END_TEST

TEST(a_bad_network_or_configuration_is_named)
{
    write_file("bad.conf", "module nonesuch {}\n");
    struct outcome lab = run_lab("", ARGV(LAB, "single", "-c", "bad.conf"));
    ck_assert_int_eq(lab.status, 1);
    assert_contains(lab.err, "bad.conf:1: module nonesuch");
    lab = run_lab("", ARGV(LAB, "nowhere"));
    ck_assert_int_eq(lab.status, 1);
    assert_contains(lab.err, "nowhere");
}
END_TEST

/* The lab finds its programs on the path, so a script there can stand in for one. */
static void stand_in_for(const char *program, const char *script)
{
    mkdir("bin", 0755);
    write_file(format("bin/%s", program), format("#!/bin/sh\nPATH=${PATH#*:}\n%s\n", script));
    ck_assert_int_eq(chmod(format("bin/%s", program), 0755), 0);
    setenv("PATH", format("%s:%s", scratch_path("bin"), getenv("PATH")), 1);
}

TEST(a_switch_that_dies_while_the_network_boots_is_named)
{
    write_file("chain", "0 1\n1 2\n");
    stand_in_for("ovs-vswitchd", "case $OVS_RUNDIR in */s1)\n"
                                 "  (until ip link show s1-eth0 | grep -q LOWER_UP && grep -q "
                                 "prepared $OVS_RUNDIR/periplus-switch.log;\n"
                                 "   do sleep 0.05; done; kill -SEGV $$) &\n"
                                 "esac\n"
                                 "exec ovs-vswitchd \"$@\"");
    /* It never joins, so the lab is still waiting when it dies. */
    write_file("site.conf", BASIC_MODULES "allow = {\"10.77.1.0\"}\n");
    struct outcome lab = run_lab("", ARGV(LAB, "chain", "-c", "site.conf"));
    ck_assert_int_eq(lab.status, 1);
    assert_contains(lab.err, "ovs-vswitchd on s1 was ended by SIGSEGV");
}
END_TEST

TEST(a_network_that_does_not_come_up_says_who_is_missing_and_why)
{
    write_file("chain", "0 1\n1 2\n");
    write_file("site.conf", BASIC_MODULES "allow = {\"10.77.1.0\"}\n");
    struct outcome lab = run_lab("", ARGV(LAB, "chain", "-c", "site.conf", "--timeout", "2"));
    ck_assert_int_eq(lab.status, 1);
    assert_contains(lab.err, "these are not managed: s1 s2\ns1: refused");
}
END_TEST

static double round_trip_ms(const char *output, int ping)
{
    for (; output && ping-- >= 0; output += output != NULL)
        output = strstr(output, "mdev = ");
    ck_assert_ptr_nonnull(output);
    return strtod(output + strlen("dev = "), NULL);
}

/* The least of a few pings, which a busy machine can only lengthen. */
TEST(a_file_a_flag_and_the_prompt_each_give_a_link_its_conditions)
{
    write_file("chain", "0 1 delay=20ms\n1 2\n");
    struct outcome lab = run_lab("s0 ping -c 3 -i 0.2 s1\ns0 ping -c 3 -i 0.2 s2\nshape s1 s2 wfi\n"
                                 "shape s0 s1 leo rate=100kbit\ns0 ping -c 3 -s 1200 s1\nshape\n",
                                 ARGV(LAB, "chain", "--link", "s2-s1:delay=30"));
    ck_assert_msg(!lab.status, "%s", lab.err);
    const char *output = format("%s%s", lab.out, lab.err);
    ck_assert_double_ge(round_trip_ms(output, 0), 2 * 20);
    ck_assert_double_ge(round_trip_ms(output, 1), 2 * (20 + 30));
    ck_assert_double_ge(round_trip_ms(output, 2), 2 * (11 + 1200 * 8 / 100.0));
    assert_contains(output, "wfi is not understood; give cable, wifi, leo or geo");
    assert_contains(output, "s0-s1 leo rate=100kbit\ns1-s2 delay=30\n");

    lab = run_lab("", ARGV(LAB, "single", "--link", "loss=10"));
    ck_assert_int_eq(lab.status, 1);
    assert_contains(lab.err, "write it as loss=10% or 0.1");
}
END_TEST
