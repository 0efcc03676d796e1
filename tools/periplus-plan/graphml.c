/* GraphML, through libxml2. */
#include "read.h"

#include <libxml/parser.h>

struct graphml {
    struct reading *reading;
    xmlChar *label_key;
    char *condition_ids[CONDITION_KEYS];
    size_t graphs;
};

typedef bool element_reader(struct graphml *graphml, xmlNode *element);

static bool is(const xmlNode *element, const char *name)
{
    return !strcmp((const char *)element->name, name);
}

/* The caller frees it. */
static char *attribute(xmlNode *element, const char *name)
{
    return (char *)xmlGetProp(element, (const xmlChar *)name);
}

static bool attribute_is(xmlNode *element, const char *name, const char *value)
{
    char *present = attribute(element, name);
    bool same = present && value && !strcasecmp(present, value);
    xmlFree(present);
    return same;
}

/* libxml2 limits the depth. */
static bool read_all(struct graphml *graphml, xmlNode *parent, element_reader *read)
{
    for (xmlNode *child = xmlFirstElementChild(parent); child;
         child = xmlNextElementSibling(child)) {
        graphml->reading->line = xmlGetLineNo(child);
        if (!read(graphml, child) || (!is(child, "data") && !read_all(graphml, child, read)))
            return false;
    }
    return true;
}

static bool read_node(struct graphml *graphml, xmlNode *node)
{
    char *id = attribute(node, "id");
    char *label = NULL;
    for (xmlNode *data = xmlFirstElementChild(node); data && !label;
         data = xmlNextElementSibling(data))
        if (is(data, "data") && attribute_is(data, "key", (const char *)graphml->label_key))
            label = (char *)xmlNodeGetContent(data);
    bool added = network_add_node(graphml->reading->network, id, label, graphml->reading->error);
    xmlFree(id);
    xmlFree(label);
    return added;
}

/* yEd keeps a node's label among its graphics. */
static void read_key(struct graphml *graphml, xmlNode *key)
{
    bool second_best =
        attribute_is(key, "attr.name", "name") || attribute_is(key, "yfiles.type", "nodegraphics");
    if (attribute_is(key, "for", "edge") || attribute_is(key, "for", "graph") ||
        !(attribute_is(key, "attr.name", "label") || (second_best && !graphml->label_key)))
        return;
    xmlFree(graphml->label_key);
    graphml->label_key = (xmlChar *)attribute(key, "id");
}

static void read_condition_key(struct graphml *graphml, xmlNode *key)
{
    for (size_t i = 0; i < CONDITION_KEYS && !attribute_is(key, "for", "node"); i++)
        if (!graphml->condition_ids[i] && attribute_is(key, "attr.name", condition_keys[i]))
            graphml->condition_ids[i] = attribute(key, "id");
}

static void read_conditions(struct graphml *graphml, xmlNode *edge)
{
    for (xmlNode *data = xmlFirstElementChild(edge); data; data = xmlNextElementSibling(data)) {
        for (size_t i = 0; i < CONDITION_KEYS; i++) {
            if (!graphml->condition_ids[i] || !attribute_is(data, "key", graphml->condition_ids[i]))
                continue;
            char *value = (char *)xmlNodeGetContent(data);
            network_note_condition(graphml->reading->network, condition_keys[i], value);
            xmlFree(value);
        }
    }
}

static bool read_declaration(struct graphml *graphml, xmlNode *element)
{
    struct reading *reading = graphml->reading;
    if (is(element, "key")) {
        read_key(graphml, element);
        read_condition_key(graphml, element);
    }
    if (is(element, "hyperedge"))
        return failure(reading->error, "a hyperedge is no link; write an edge for each pair");
    if (is(element, "graph") && is(element->parent, "graphml") && graphml->graphs++)
        return failure(reading->error, "there is a second graph; keep one in each file");
    reading->directed |= is(element, "graph") && attribute_is(element, "edgedefault", "directed");
    return !is(element, "node") || read_node(graphml, element);
}

static bool read_edge(struct graphml *graphml, xmlNode *element)
{
    if (!is(element, "edge"))
        return true;
    char *source = attribute(element, "source");
    char *target = attribute(element, "target");
    bool added =
        network_add_link(graphml->reading->network, source, target, graphml->reading->error);
    if (added)
        read_conditions(graphml, element);
    xmlFree(source);
    xmlFree(target);
    return added;
}

static bool read_document(struct reading *reading, xmlDoc *document)
{
    struct graphml graphml = {reading};
    xmlNode *top = xmlDocGetRootElement(document);
    if (document->intSubset && document->intSubset->entities)
        return failure(reading->error,
                       "it declares entities, which are not read; write their text out");
    if (!is(top, "graphml"))
        return failure(reading->error, "it is XML but not GraphML: it begins with <%.100s>",
                       top->name);
    bool read = read_all(&graphml, top, read_declaration) && read_all(&graphml, top, read_edge);
    xmlFree(graphml.label_key);
    for (size_t i = 0; i < CONDITION_KEYS; i++)
        xmlFree(graphml.condition_ids[i]);
    return read;
}

/* Later errors only follow from the first. */
static void on_error(void *context, xmlErrorPtr cause)
{
    struct reading *reading = context;
    if (reading->line || cause->level < XML_ERR_FATAL)
        return;
    reading->line = cause->line ? cause->line : 1;
    if (strstr(cause->message, "Excessive depth"))
        error_set(reading->error, "elements are nested more than %d deep, which is the limit",
                  MAX_NESTING);
    else
        error_set(reading->error, "the XML is malformed: %.*s", (int)strcspn(cause->message, "\n"),
                  cause->message);
}

bool read_graphml(struct reading *reading)
{
    const char *text = reading->text + strspn(reading->text, SPACE);
    int options =
        XML_PARSE_NONET | XML_PARSE_BIG_LINES | (reading->transcoded ? XML_PARSE_IGNORE_ENC : 0);
    error_set(reading->error, "the XML is malformed");
    xmlSetStructuredErrorFunc(reading, on_error);
    xmlDoc *document = xmlReadMemory(text, (int)strlen(text), NULL, NULL, options);
    xmlSetStructuredErrorFunc(NULL, NULL);
    bool read = document && read_document(reading, document);
    xmlFreeDoc(document);
    return read;
}
