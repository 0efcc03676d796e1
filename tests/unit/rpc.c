#include "ovsdb/rpc.h"

#include "support/scratch.h"
#include "support/suite.h"

#include <periplus/memory.h>

static struct rpc_reader reader;
static struct buffer stream;
static struct error error;

/* Kept until the test ends. */
static json_t *parsed(const char *text)
{
    static PP_ARRAY(json_t *) kept;
    json_t *value = json_loads(text, JSON_DECODE_ANY, NULL);
    ck_assert_msg(value, "not JSON: %s", text);
    pp_append(kept, value);
    return value;
}

static void assert_is(json_t *value, const char *expected)
{
    ck_assert_ptr_nonnull(value);
    ck_assert_str_eq(keep(json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY)), expected);
    json_decref(value);
}

static json_t *next(void)
{
    json_t *message;
    ck_assert_msg(rpc_next(&reader, &stream, &message, &error), "%s", error.text);
    return message;
}

static const char *const messages[] = {
    "{}",
    "{\"result\":[{\"rows\":[{}]}],\"id\":1}",
    "{\"a\":\"}{\"}",
    "{\"a\":\"\\\"}\"}",
    "{\"a\":\"\\\\\"}",
    "{\"a\":\"caf\xc3\xa9\"}",
};

TEST(messages_may_come_a_byte_at_a_time)
{
    for (size_t i = 0; i < PP_COUNT(messages); i++) {
        for (const char *at = messages[i]; *at; at++) {
            ck_assert_ptr_null(next());
            buffer_bytes(&stream, at, 1);
        }
        assert_is(next(), messages[i]);
        ck_assert_uint_eq(stream.length, 0);
    }
}
END_TEST

TEST(messages_may_come_all_at_once)
{
    for (size_t i = 0; i < PP_COUNT(messages); i++)
        buffer_printf(&stream, "%s%s", messages[i], i % 2 ? " \t\r\n" : "");
    for (size_t i = 0; i < PP_COUNT(messages); i++)
        assert_is(next(), messages[i]);
    ck_assert_ptr_null(next());
}
END_TEST

static const struct {
    const char *input, *cause;
} rubbish[] = {
    {"GET / HTTP/1.1", "other than JSON-RPC"},
    {"\x16\x03\x01", "other than JSON-RPC"},
    {"[1]", "other than JSON-RPC"},
    {" }", "other than JSON-RPC"},
    {"{\"a\":}", "malformed JSON"},
    {"{\"a\":\"\xff\"}", "malformed JSON"},
};

TEST_EACH(other_input_is_refused, PP_COUNT(rubbish))
{
    json_t *message;
    buffer_printf(&stream, "%s", rubbish[_i].input);
    ck_assert(!rpc_next(&reader, &stream, &message, &error) && !message);
    assert_contains(error.text, rubbish[_i].cause);
}
END_TEST

TEST(a_nul_is_not_white_space)
{
    json_t *message;
    buffer_zeros(&stream, 1);
    ck_assert(!rpc_next(&reader, &stream, &message, &error));
}
END_TEST

TEST(requests_are_written)
{
    rpc_put_request(&stream, "transact", json_pack("[s]", OVSDB_DATABASE), 7);
    ck_assert_str_eq(buffer_text(&stream),
                     "{\"method\":\"transact\",\"params\":[\"Open_vSwitch\"],\"id\":7}");
}
END_TEST

TEST(only_echoes_are_answered)
{
    ck_assert(!rpc_answer_echo(&stream, parsed("{\"method\":\"update\"}")));
    ck_assert(!rpc_answer_echo(&stream, parsed("{\"method\":5}")));
    ck_assert(rpc_answer_echo(&stream, parsed("{\"method\":\"echo\",\"params\":[1],\"id\":2}")));
    ck_assert(rpc_answer_echo(&stream, parsed("{\"method\":\"echo\"}")));
    ck_assert_str_eq(buffer_text(&stream), "{\"result\":[1],\"id\":2,\"error\":null}"
                                           "{\"result\":null,\"id\":null,\"error\":null}");
}
END_TEST

static const char *verdict(const char *reply)
{
    return rpc_check_reply(parsed(reply), &error) ? "success" : error.text;
}

TEST(a_reply_fails_if_any_operation_does)
{
    ck_assert_str_eq(verdict("{\"result\":[{\"count\":1},{}],\"error\":null}"), "success");
    ck_assert_str_eq(verdict("{\"result\":{\"Bridge\":{}},\"error\":null}"), "success");
    ck_assert_str_eq(verdict("{\"result\":[{},{\"error\":\"aborted\",\"details\":\"why\"},null]}"),
                     "aborted: why");
    ck_assert_str_eq(verdict("{\"result\":null,\"error\":\"unknown method\"}"), "unknown method");
    ck_assert_str_eq(verdict("{\"error\":{\"error\":\"syntax\",\"details\":\"x\"}}"), "syntax: x");
    ck_assert_str_eq(verdict("{\"error\":{}}"), "an unnamed error");
    ck_assert_str_eq(verdict("{\"error\":5}"), "an unnamed error");
}
END_TEST

TEST(maps_are_read)
{
    const json_t *map = parsed("[\"map\",[[\"a\",\"1\"],5,[\"b\",\"2\"],[\"c\",3]]]");
    ck_assert_pstr_eq(datum_map_get(map, "b"), "2");
    ck_assert(!datum_map_get(map, "c") && !datum_map_get(map, "d") && !datum_map_get(NULL, "a"));
    ck_assert_ptr_null(datum_map_pairs(parsed("[\"set\",[]]")));
}
END_TEST

TEST(a_set_of_one_may_be_a_bare_atom)
{
    const json_t *pair = parsed("[\"set\",[4,5]]");
    const json_t *atom = parsed("[\"uuid\",\"x\"]");
    ck_assert(datum_set_size(pair) == 2 && json_integer_value(datum_set_at(pair, 1)) == 5);
    ck_assert(datum_set_size(atom) == 1 && datum_set_at(atom, 0) == atom);
    ck_assert(!datum_set_at(pair, 2) && !datum_set_at(atom, 1));
    ck_assert(datum_set_size(parsed("[\"set\",[]]")) == 0 && datum_set_size(NULL) == 0);
}
END_TEST

TEST(a_key_is_deleted_before_it_is_inserted)
{
    json_t *mutations = json_array();
    datum_mutate_key(mutations, "bfd", "enable", "true");
    datum_mutate_key(mutations, "bfd", "min_rx", NULL);
    assert_is(mutations, "[[\"bfd\",\"delete\",[\"set\",[\"enable\"]]],"
                         "[\"bfd\",\"insert\",[\"map\",[[\"enable\",\"true\"]]]],"
                         "[\"bfd\",\"delete\",[\"set\",[\"min_rx\"]]]]");
    assert_is(datum_where_name("eth1"), "[[\"name\",\"==\",\"eth1\"]]");
}
END_TEST
