#include "base/buffer.h"

#include "support/suite.h"

static struct buffer logged;

static void collect(const char *line)
{
    buffer_printf(&logged, "%s\n", line);
}

TEST(lines_are_labelled_filtered_and_sanitized)
{
    log_setup("test", PP_LOG_INFO);
    log_divert(collect);
    log_error("one");
    log_warning("port %s", "a\nb");
    log_info("three");
    log_debug("four");
    ck_assert_str_eq(buffer_text(&logged), "error: one\nwarning: port a?b\nthree\n");
}
END_TEST

TEST(a_long_line_is_cut)
{
    log_divert(collect);
    log_error("%9000s", "end");
    assert_contains(buffer_text(&logged), "error: ");
    assert_lacks(buffer_text(&logged), "end");
}
END_TEST

TEST(an_error_may_wrap_itself)
{
    struct error error = {"the cause"};
    error_set(&error, "the place: %s", error.text);
    ck_assert_str_eq(error.text, "the place: the cause");
}
END_TEST
