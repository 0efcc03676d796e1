#include "base/buffer.h"

#include "support/suite.h"

static struct buffer buffer;

TEST(an_empty_buffer_is_empty_text)
{
    buffer_drop_front(&buffer, 0);
    buffer_bytes(&buffer, NULL, 0);
    buffer_printf(&buffer, "%s", "");
    ck_assert_str_eq(buffer_text(&buffer), "");
}
END_TEST

TEST(text_grows_at_the_end_and_is_dropped_from_the_front)
{
    for (int i = 0; i < 1000; i++)
        buffer_printf(&buffer, "%03d,", i);
    buffer_drop_front(&buffer, 3992);
    ck_assert_str_eq(buffer_text(&buffer), "998,999,");
}
END_TEST

TEST(lengths_and_padding_count_from_the_given_start)
{
    buffer_bytes(&buffer, "x", 1);
    buffer_zeros(&buffer, 2);
    buffer_number(&buffer, 0x010203, 3);
    buffer_patch_length(&buffer, 1, 1);
    buffer_align(&buffer, 1);
    buffer_align(&buffer, 1);
    ck_assert_uint_eq(buffer.length, 9);
    ck_assert_mem_eq(buffer.data, "x\0\x05\x01\x02\x03\0\0\0", 9);
}
END_TEST
