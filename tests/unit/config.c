#include "config/config.h"

#include "support/scratch.h"
#include "support/suite.h"

#include <sys/stat.h>
#include <unistd.h>

static const struct pp_option probe_options[] = {
    {"interval-ms", PP_OPTION_INT, .min = 1, .max = 60000, .default_int = 10},
    {"label", PP_OPTION_TEXT, .default_text = "none"},
    {"ports", PP_OPTION_LIST, .default_text = "all"},
    {0},
};

/* Kept until the test ends. */
static const struct config *load(const char *path)
{
    static PP_ARRAY(struct config *) kept;
    struct error error;
    struct config *config = config_load(path, &error);
    ck_assert_msg(config, "%s", error.text);
    pp_append(kept, config);
    return config;
}

static const struct config *load_text(const char *text)
{
    write_file("site.conf", text);
    return load("site.conf");
}

static const char *refusal(const char *path)
{
    struct error error;
    ck_assert_msg(!config_load(path, &error), "%s was accepted", path);
    return format("%s", error.text);
}

static struct options probe_with(const char *body)
{
    const struct config *config = load_text(format("module probe {\n%s\n}", body));
    return (struct options){probe_options, config->document.sections.items};
}

static const char *verdict(struct options options)
{
    struct error error;
    return options_check(options, &error) ? "valid" : format("%s", error.text);
}

TEST(an_empty_file_gives_the_defaults)
{
    const struct config *config = load_text("");
    ck_assert_uint_eq(config->site.address, 0x0a4dfffe);
    ck_assert(config->site.network == 0x0a4d0000 && config->site.prefix_length == 16);
    ck_assert(config->site.openflow_port == 6653 && config->ovsdb_port == 6640);
    ck_assert(config->session_timeout_ms == 10000 && config->rediscovery_ms == 15000);
    ck_assert_str_eq(config->control_socket, "/run/periplus/control");
    ck_assert_ptr_null(options_text(config->top, "module-path", 0));
    ck_assert_uint_eq(config->document.sections.count, 0);
}
END_TEST

TEST(every_key_takes_effect)
{
    const struct config *config = load_text(
        "address = 192.168.1.1\nnetwork = '192.168.1.7/24'\n"
        "control-socket = \"/run/a b/#{=}//*\"\nmodule-path = {\"/a\", \"/b\"}\n"
        "openflow-port = 1 ovsdb-port = 65535\nsession-timeout-s = 2\nrediscovery-s = 010");
    ck_assert_uint_eq(config->site.address, 0xc0a80101);
    ck_assert(config->site.network == 0xc0a80100 && config->site.prefix_length == 24);
    ck_assert(config->site.openflow_port == 1 && config->ovsdb_port == 65535);
    ck_assert(config->session_timeout_ms == 2000 && config->rediscovery_ms == 10000);
    ck_assert_str_eq(config->control_socket, "/run/a b/#{=}//*");
    ck_assert_pstr_eq(options_text(config->top, "module-path", 1), "/b");
    ck_assert_ptr_null(options_text(config->top, "module-path", 2));
}
END_TEST

#define BOM "\xef\xbb\xbf"

/* Each says the same, on the same lines. */
static const char *const spellings[] = {
    "ovsdb-port = 7\nmodule probe {\ninterval-ms = 5\n}\n",
    "ovsdb-port = 7\nmodule probe {\ninterval-ms = 5\n}",
    "ovsdb-port = 7\r\nmodule probe {\r\ninterval-ms = 5\r\n}\r\n",
    "ovsdb-port = 7\rmodule probe {\rinterval-ms = 5\r}\r",
    "\xef\xbb\xbfovsdb-port = 7\n\xef\xbb\xbfmodule probe {\ninterval-ms = 5\n}\n",
    "\tovsdb-port\t=\t7\t\n\fmodule\tprobe\t{\n\tinterval-ms = 5\n}\n",
    "ovsdb-port=7\nmodule \"probe\"{\ninterval-ms=\"5\"}",
    "ovsdb-port\xc2\xa0= 7\xe2\x80\x8b\nmodule\xe2\x80\xafprobe {\ninterval-ms = 5\n}\n",
    "ovsdb-port = 7# it's {\nmodule probe { // \"caf\xe9 }\ninterval-ms = 5\n} # no final newline",
    "ovsdb-port = 7 /* a = {\n # */ module probe {\ninterval-ms = /**/ 5\n}\n",
};

TEST_EACH(what_editors_and_people_add_is_ignored, PP_COUNT(spellings))
{
    const struct config *config = load_text(spellings[_i]);
    ck_assert(config->ovsdb_port == 7 && config->document.sections.count == 1);
    struct options probe = {probe_options, config->document.sections.items};
    ck_assert_str_eq(verdict(probe), "valid");
    ck_assert_str_eq(probe.section->title, "probe");
    ck_assert_int_eq(probe.section->place.line, 2);
    ck_assert_int_eq(options_int(probe, "interval-ms"), 5);
    ck_assert_int_eq(options_entry(probe, "interval-ms", 0)->place.line, 3);
}
END_TEST

#define SYNTAX "; write KEY = VALUE, KEY = {\"A\", \"B\"} or module NAME { ... }"
#define STRAY " is not a kind of section, and has no = after it" SYNTAX
#define NO_VALUE " has no value; write one after the =, or remove the key"
#define TOP_KEYS "; the keys are address, network, control-socket, "

/* Each text follows four lines of comments and a section, which must not upset the count. */
static const struct {
    const char *text;
    int line;
    const char *message;
} mistakes[] = {
    {"module a {}\nmodule a {\n}", 6,
     "module a already has a section, at site.conf:5; keep one of them"},
    {"ovsdb-port = 1\novsdb-port = 1", 6,
     "ovsdb-port already has a value, at site.conf:5; keep one of them"},
    {"module a {\nx = 1\n", 5, "this { is never closed; add the missing }"},
    {"module a {\nmodule b {}", 5, "this { is never closed; add the missing }"},
    {"module-path = {\"a\",\nmodule b {}", 5, "this { is never closed; add the missing }"},
    {"module a {}\n}", 6, "this } closes nothing; remove it"},
    {"/* module a {}\n\n", 5, "this comment is never closed; end it with */"},
    {"address = \"10.77.0.1\nnetwork = \"x\"", 5, "this text is never closed; end it with \""},
    {"address = '10.77.0.1\\", 5, "this text is never closed; end it with '"},
    {"address = \xe2\x80\x9cx\xe2\x80\x9d", 5, "this is a typographic quote or dash; use a plain"},
    {"adress = \"10.77.0.1\"", 5, "there is no key adress" TOP_KEYS},
    {"modules-path = {\n}", 5, "there is no key modules-path" TOP_KEYS},
    {"module-path = {\n\n}\nx = 1", 8, "there is no key x" TOP_KEYS},
    {"= 1", 5, "= has no key before it; write KEY = VALUE"},
    {"address \"10.77.0.1\"", 5, "'address'" STRAY},
    {"address =\n\n", 5, "address" NO_VALUE},
    {"address =\nnetwork = \"10.0.0.0/8\"", 5, "address" NO_VALUE},
    {"module a {\nx =\n}", 6, "x" NO_VALUE},
    {"modul a {}", 5, "'modul'" STRAY},
    {"{}", 5, "unexpected token '{'" SYNTAX},
    {"\"\" a {}", 5, "this name is empty; fill it in, or remove it"},
    {"module \"\" {}", 5, "this name is empty; fill it in, or remove it"},
    {"module {}", 5, "missing title for section 'module'" SYNTAX},
    {"module = a", 5, "missing title for section 'module'" SYNTAX},
    {"module a {\nx = 1, y = 2\n}", 6, "unexpected token ','" SYNTAX},
    {"ovsdb-port = 0", 5, "ovsdb-port is 0; use 1 to 65535"},
    {"ovsdb-port = 65536", 5, "ovsdb-port is 65536; use 1 to 65535"},
    {"ovsdb-port = \"\"", 5, "ovsdb-port is empty; use 1 to 65535"},
    {"ovsdb-port = {}", 5, "ovsdb-port is empty; use 1 to 65535"},
    {"rediscovery-s = 30s", 5, "rediscovery-s is 30s; use 1 to 86400"},
    {"rediscovery-s = 1.5", 5, "rediscovery-s is 1.5; use 1 to 86400"},
    {"openflow-port = 6640", 5, "openflow-port and ovsdb-port are both 6640; change one of them"},
    {"address = \"10.77.1\"", 5, "address is \"10.77.1\"; use an IPv4 address such as"},
    {"network = \"10.77.0.0\"", 5, "network is \"10.77.0.0\"; use an IPv4 prefix such as"},
    {"network = \"10.9.0.0/16\"", 5,
     "address 10.77.255.254 is outside network 10.9.0.0/16; change one of them"},
    {"control-socket = \"\"", 5, "control-socket: it is empty; name a path"},
    {"control-socket = \"${RUN}/control\"", 5, "${...} is not expanded; write the value itself"},
    {"control-socket = ${RUN}", 5, "${...} is not expanded; write the value itself"},
};

TEST_EACH(a_mistake_gives_file_line_and_remedy, PP_COUNT(mistakes))
{
    write_file("site.conf",
               format("# one\n/* two\n*/ module first { // three\n}\n%s", mistakes[_i].text));
    assert_contains(refusal("site.conf"),
                    format("site.conf:%d: %s", mistakes[_i].line, mistakes[_i].message));
}
END_TEST

TEST(what_is_not_a_configuration_is_named_as_such)
{
    write_bytes("wide.conf", "\xff\xfe#\0\n\0", 6);
    assert_contains(refusal("wide.conf"),
                    "wide.conf:1: the file holds NUL bytes, as UTF-16 does; save it as UTF-8");
    write_file("large.conf", format("%*s", 5 << 20, ""));
    assert_contains(refusal("large.conf"), "large.conf is larger than 4 MB");
    char *keys = "";
    for (int i = 0; i <= 500; i++)
        keys = format("%skey%d = 1\n", keys, i);
    write_file("keys.conf", keys);
    assert_contains(refusal("keys.conf"), "keys.conf:501: more than 500 different keys");
}
END_TEST

TEST(a_missing_file_says_what_to_give)
{
    ck_assert_str_eq(refusal("absent.conf"), "cannot open absent.conf: No such file or directory; "
                                             "give -c a file or a directory of *.conf files");
    ck_assert_str_eq(refusal("."), ". holds no *.conf file; add one, or give -c another path");
    ck_assert_int_eq(symlink("absent", "link.conf"), 0);
    ck_assert_str_eq(
        refusal("."),
        "cannot open ./link.conf: No such file or directory; make it readable, or remove it");
    ck_assert_int_eq(mkdir("a.conf", 0700), 0);
    ck_assert_str_eq(refusal("."),
                     "cannot read ./a.conf: Is a directory; make it a readable file, or remove it");
}
END_TEST

TEST(a_directory_is_read_in_name_order)
{
    write_file("20-b.conf", "module second {}\nmodule-path = {\"/b\"}");
    write_file("9-c.conf", "module third {}");
    write_file("10-a.conf", "module first {}\nmodule-path = {\"/a\"}");
    write_file("10-a.conf~", "{");
    write_file(".#10-a.conf", "{");
    write_file("10-a.conf.dpkg-old", "{");
    const struct config *config = load("./");
    const struct section *sections = config->document.sections.items;
    ck_assert_uint_eq(config->document.sections.count, 3);
    ck_assert_str_eq(sections[0].title, "first");
    ck_assert_str_eq(sections[1].title, "second");
    ck_assert_str_eq(sections[2].place.file, "./9-c.conf");
    ck_assert_pstr_eq(options_text(config->top, "module-path", 0), "/a");
    ck_assert_pstr_eq(options_text(config->top, "module-path", 1), "/b");
}
END_TEST

TEST(a_repeat_in_another_file_names_both)
{
    write_file("a.conf", "module bfd {}");
    write_file("b.conf", "\nmodule bfd { interval-ms = 5 }");
    ck_assert_str_eq(
        refusal("."),
        "./b.conf:2: module bfd already has a section, at ./a.conf:1; keep one of them");
}
END_TEST

TEST(a_modules_options_have_defaults)
{
    struct options probe = probe_with("");
    ck_assert_int_eq(options_int(probe, "interval-ms"), 10);
    ck_assert_pstr_eq(options_text(probe, "label", 0), "none");
    ck_assert_pstr_eq(options_text(probe, "ports", 0), "all");
    ck_assert_ptr_null(options_text(probe, "ports", 1));
    ck_assert(options_int(probe, "undeclared") == 0 && !options_text(probe, "undeclared", 0));
}
END_TEST

TEST(an_empty_value_replaces_the_default)
{
    ck_assert_pstr_eq(options_text(probe_with("label = \"\""), "label", 0), "");
    ck_assert_str_eq(verdict(probe_with("ports = { # none\n}")), "valid");
    ck_assert_ptr_null(options_text(probe_with("ports = {}"), "ports", 0));
    ck_assert_pstr_eq(options_text(probe_with("ports = {} ports += {a}"), "ports", 0), "a");
}
END_TEST

TEST(a_modules_mistakes_name_the_module)
{
    ck_assert_str_eq(verdict(probe_with("interval-ms = 0")),
                     "site.conf:2: probe: interval-ms is 0; use 1 to 60000");
    struct options probe = probe_with("\ninterval = 5");
    ck_assert_str_eq(
        verdict(probe),
        "site.conf:3: probe: there is no key interval; the keys are interval-ms, label, ports");
    probe.declared = NULL;
    assert_contains(verdict(probe), "there is no key interval; this section takes none");
}
END_TEST

static bool agree(const char *a, const char *b)
{
    return sections_agree(probe_with(a).section, probe_with(b).section);
}

TEST(sections_agree_whatever_the_order_of_keys)
{
    ck_assert(agree("label = a ports = {1, 2}", "ports = {1, 2}\nlabel = \"a\""));
    ck_assert(!agree("ports = {1, 2}", "ports = {2, 1}"));
    ck_assert(!agree("ports = {1}", "ports = {1, 2}"));
    ck_assert(!agree("label = a", "") && !agree("", "ports = {}"));
}
END_TEST
