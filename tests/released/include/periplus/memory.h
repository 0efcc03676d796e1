/* Allocation that cannot fail, and growable arrays.
 * A controller that runs out of memory stops: the switches keep forwarding, and a restart takes
 * them over, which is safer than carrying on with half a model. */
#ifndef PERIPLUS_MEMORY_H
#define PERIPLUS_MEMORY_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline void *pp_allocated(void *memory)
{
    if (!memory) {
        fputs("periplus: out of memory\n", stderr);
        abort();
    }
    return memory;
}

/* Zeroed. Release with free(). */
static inline void *pp_allocate(size_t count, size_t size)
{
    return pp_allocated(calloc(count ? count : 1, size ? size : 1));
}

static inline void *pp_duplicate(const void *bytes, size_t length)
{
    void *copy = pp_allocate(length, 1);
    return length ? memcpy(copy, bytes, length) : copy;
}

static inline char *pp_duplicate_text(const char *text)
{
    return pp_duplicate(text, strlen(text) + 1);
}

static inline void *pp_reserve(void *items, size_t *capacity, size_t needed, size_t size)
{
    if (needed <= *capacity && items)
        return items;
    /* Each step of growth costs more than a few spare items do. */
    *capacity = (needed > 2 * *capacity ? needed : 2 * *capacity) + 128 / size + 1;
    return pp_allocated(realloc(items, *capacity * size));
}

/* An array that starts zeroed, and is released with free(array.items).
 * The macros evaluate the array more than once, and growth moves its items. */
#define PP_ARRAY(type)           \
    struct {                     \
        __typeof__(type) *items; \
        size_t count, capacity;  \
    }

#define PP_ITEM_SIZE(array) sizeof(__typeof__(*(array).items))

#define pp_append(array, ...)                                                                  \
    ((array).items =                                                                           \
         pp_reserve((array).items, &(array).capacity, (array).count + 1, PP_ITEM_SIZE(array)), \
     (array).items[(array).count] = (__VA_ARGS__), (void)(array).count++)

/* Keeps the order of the rest. */
#define pp_remove_at(array, index)                                     \
    ((void)memmove(&(array).items[index], &(array).items[(index) + 1], \
                   ((array).count - (index)-1) * PP_ITEM_SIZE(array)), \
     (void)(array).count--)

#define pp_sort(array, compare) \
    ((array).count ? qsort((array).items, (array).count, PP_ITEM_SIZE(array), compare) : (void)0)

static inline void *pp_extend(void *items, size_t *count, size_t *capacity, size_t needed,
                              size_t size)
{
    if (needed <= *count)
        return items;
    if (needed > *capacity) {
        *capacity = 2 * needed;
        void *larger = pp_allocate(*capacity, size);
        if (items)
            memcpy(larger, items, *count * size);
        free(items);
        items = larger;
    }
    memset((char *)items + *count * size, 0, (needed - *count) * size);
    *count = needed;
    return items;
}

/* A pointer to the item at `index`, after adding zeroed items up to it: a table by identifier. */
#define pp_item(array, index)                                                    \
    ((array).items = pp_extend((array).items, &(array).count, &(array).capacity, \
                               (size_t)(index) + 1, PP_ITEM_SIZE(array)),        \
     &(array).items[index])

#define PP_COUNT(fixed_array) (sizeof(fixed_array) / sizeof((fixed_array)[0]))

/* For comparison functions. */
#define PP_ORDER(a, b) (((a) > (b)) - ((a) < (b)))

#endif
