#include "base/text.h"

#include "support/scratch.h"
#include "support/suite.h"

#include <periplus/memory.h>

static const struct {
    const char *raw, *safe;
} texts[] = {
    {"caf\xc3\xa9 \xe2\x82\xac \xf0\x9f\x9a\xa2", "caf\xc3\xa9 \xe2\x82\xac \xf0\x9f\x9a\xa2"},
    {"a\n\t\x1b[0m\x7f", "a???[0m?"},
    {"C1 control \xc2\x9b", "C1 control ??"},
    {"overlong \xc0\xaf \xe0\x80\xaf", "overlong ?? ???"},
    {"surrogate \xed\xa0\x80", "surrogate ???"},
    {"too high \xf4\x90\x80\x80 \xff", "too high ???? ?"},
    {"cut short \xf0\x9f\x9a", "cut short ???"},
};

TEST_EACH(only_printable_utf8_survives, PP_COUNT(texts))
{
    char *text = format("%s", texts[_i].raw);
    text_sanitize(text);
    ck_assert_str_eq(text, texts[_i].safe);
}
END_TEST

TEST(a_copy_is_cut_ended_and_sanitized)
{
    char to[4];
    text_copy(to, sizeof to, (char[]){'a', 'b'}, 2);
    ck_assert_mem_eq(to, "ab\0", 4);
    text_copy(to, sizeof to, "abcd", 4);
    ck_assert_str_eq(to, "abc");
    text_copy(to, sizeof to, "ab\xc3\xa9", 4);
    ck_assert_str_eq(to, "ab?");
}
END_TEST

TEST(numbers_are_whole_decimal_and_in_range)
{
    static const char *const bad[] = {"", "-", "11", "-6", "1.0", "1e1", "0x1", "1s", "1 ", " 1"};
    int64_t value;
    ck_assert(text_to_int("010", -5, 10, &value) && value == 10);
    ck_assert(text_to_int("-5", -5, 10, &value) && value == -5);
    ck_assert(!text_to_int("9223372036854775808", 0, INT64_MAX, &value));
    for (size_t i = 0; i < PP_COUNT(bad); i++)
        ck_assert_msg(!text_to_int(bad[i], -5, 10, &value), "accepted \"%s\"", bad[i]);
}
END_TEST

TEST(a_prefix_is_an_address_and_a_length)
{
    static const char *const bad[] = {"10.77.0.5",     "10.77.0.5/", "10.77.0.5/0",
                                      "10.77.0.5/33",  "/16",        "10.77/16",
                                      "10.77.0.5/ 16", "fd00::/8",   "255.255.255.2555/8"};
    uint32_t address;
    uint32_t length;
    ck_assert(text_to_prefix("10.77.0.5/16", &address, &length));
    ck_assert(address == 0x0a4d0005 && length == 16);
    ck_assert(text_to_prefix("255.255.255.255/32", &address, &length) && address == UINT32_MAX);
    for (size_t i = 0; i < PP_COUNT(bad); i++)
        ck_assert_msg(!text_to_prefix(bad[i], &address, &length), "accepted \"%s\"", bad[i]);
}
END_TEST

TEST(the_hash_is_fnv_1a)
{
    ck_assert_uint_eq(text_hash(TEXT_HASH_START, "a", 1), 0xaf63dc4c8601ec8c);
    ck_assert_uint_eq(text_hash(text_hash(TEXT_HASH_START, "foo", 3), "bar", 3),
                      0x85944171f73967e8);
}
END_TEST
