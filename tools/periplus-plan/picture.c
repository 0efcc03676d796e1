/* The verdict, for Graphviz. Shapes and line styles repeat what the colours say. */
#include "verdict.h"

static const struct look {
    const char *protection, *attributes;
} looks[] = {
    {"root", "shape=doublecircle fillcolor=\"#9ecae1\""},
    {"full", "fillcolor=\"#c7e9c0\""},
    {"limited", "fillcolor=\"#f0f0f0\""},
    {"partial", "shape=diamond fillcolor=\"#fdd0a2\""},
    {"unroutable", "shape=box fillcolor=\"#fcbba1\""},
    {"unreachable", "shape=box style=dashed"},
};

/* Graphviz reads both backslash escapes and HTML entities in a label. */
static void print_quoted(const char *text)
{
    putchar('"');
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            putchar('\\');
        if (*text == '&' || *text == '<' || *text == '>')
            printf("&#%d;", *text);
        else
            putchar(*text);
    }
    putchar('"');
}

static void print_switch(const json_t *row, size_t number)
{
    printf("  n%zu [label=", number);
    print_quoted(text_in(row, "label"));
    for (size_t i = 0; i < PP_COUNT(looks); i++)
        if (!strcmp(looks[i].protection, text_in(row, "protection")))
            printf(" %s", looks[i].attributes);
    printf("%s];\n", number_in(row, "cuts_off") ? " color=\"#cb181d\" penwidth=3" : "");
}

static void print_link(const json_t *numbers, const json_t *row, const char *attributes)
{
    printf("  n%lld -- n%lld%s;\n", number_in(numbers, text_in(row, "a")),
           number_in(numbers, text_in(row, "b")), attributes);
}

void verdict_print_dot(const json_t *verdict)
{
    json_t *numbers = json_object();
    const json_t *new_link = json_object_get(verdict, "best_new_link");
    size_t index;
    json_t *row;
    puts("graph network {\n"
         "  graph [layout=neato overlap=false splines=true fontname=sans label=\"\\nDouble circle: "
         "root. Green: fully protected. "
         "Diamond: partly protected. Box: cannot be managed.\\nThick red: single point of failure. "
         "Dashed: a border between domains. Purple: a sector. "
         "Dotted blue: the best new link.\"];\n"
         "  node [style=filled fontname=sans];");
    json_array_foreach (json_object_get(verdict, "switches"), index, row) {
        json_object_set_new(numbers, text_in(row, "id"), json_integer((json_int_t)index));
        print_switch(row, index);
    }
    json_array_foreach (json_object_get(verdict, "edges"), index, row)
        print_link(numbers, row,
                   number_in(row, "cuts_off") ? " [color=\"#cb181d\" penwidth=3]"
                   : json_is_true(json_object_get(row, "border")) ? " [style=dashed]"
                   : json_object_get(row, "sector") ? " [color=\"#807dba\" penwidth=2]"
                                                    : "");
    if (json_is_object(new_link))
        print_link(numbers, new_link,
                   " [color=\"#2171b5\" style=dotted penwidth=2 weight=0 len=4]");
    puts("}");
    json_decref(numbers);
}
