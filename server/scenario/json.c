/* Parses with jansson, which keeps no line numbers, so its tree is walked beside the text. */
#include "scenario/json.h"

#include <jansson.h>
#include <string.h>

#include "space/cells.h"

typedef struct JsonCursor {
    const char *at;
    int line;
    Document *document;
} JsonCursor;

/* Passes the next key, value or opening bracket, and returns its line. The text is valid. */
static int pass_token(JsonCursor *cursor)
{
    const char *at = cursor->at;
    for (; *at && strchr(" \t\n,:]}", *at); at++)
        cursor->line += *at == '\n';
    if (*at == '"') {
        for (at++; *at != '"'; at++)
            at += *at == '\\';
        at++;
    } else {
        at += *at == '{' || *at == '[' ? 1 : strcspn(at, " \t\n,]}");
    }
    cursor->at = at;
    return cursor->line;
}

static Node *convert(JsonCursor *cursor, json_t *value, Node *parent, const char *name, int depth)
{
    static const NodeKind kinds[] = {
        [JSON_OBJECT] = NODE_OBJECT,  [JSON_ARRAY] = NODE_ARRAY,  [JSON_STRING] = NODE_STRING,
        [JSON_INTEGER] = NODE_NUMBER, [JSON_REAL] = NODE_NUMBER,  [JSON_TRUE] = NODE_BOOLEAN,
        [JSON_FALSE] = NODE_BOOLEAN,  [JSON_NULL] = NODE_BOOLEAN,
    };
    int line = pass_token(cursor);
    if (name && json_is_null(value))
        return NULL;
    if ((json_is_object(value) || json_is_array(value)) && !cursor->document->failed)
        document_check_depth(cursor->document, line, depth);
    char *key = name ? memory_copy_text(name) : NULL;
    Node *node = node_append(cursor->document, parent, kinds[json_typeof(value)],
                             key ? text_trim(key) : NULL, line);
    free(key);
    node->number = json_number_value(value);
    if (json_is_string(value))
        node->text = text_trim(arena_copy_text(&cursor->document->arena, json_string_value(value)));
    if (json_is_boolean(value))
        node->text = json_is_true(value) ? "true" : "false";

    for (size_t i = 0; i < json_array_size(value); i++)
        convert(cursor, json_array_get(value, i), node, NULL, depth + 1);
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at)) {
        pass_token(cursor);
        convert(cursor, json_object_iter_value(at), node, json_object_iter_key(at), depth + 1);
    }
    return node;
}

Node *json_parse(Document *document, const Text *text)
{
    json_error_t fault;
    json_t *root = json_loadb(text->chars, text->size,
                              JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &fault);
    if (!root) {
        node_fail(&(Node){document, .line = fault.line}, "malformed JSON: %s", fault.text);
        return NULL;
    }
    Node *node = convert(&(JsonCursor){text->chars, 1, document}, root, NULL, NULL, 1);
    json_decref(root);
    return document->failed ? NULL : node;
}

static void check_key(Node *member, const char *const *keys)
{
    Nearest nearest = {.typed = member->name};
    for (; *keys; keys++) {
        if (node_is(member, *keys)) {
            if (node_find(member->parent, *keys) != member)
                node_fail(member, "this key is given twice");
            return;
        }
        nearest_offer(&nearest, *keys);
    }
    if (nearest.name)
        node_fail(member, "unknown key; did you mean %s?", nearest.name);
    else
        node_fail(member, "unknown key");
}

Node *json_object_of(Node *node, const char *const *keys)
{
    if (node && node->kind != NODE_OBJECT) {
        node_fail(node, "expected an object in { }");
        return NULL;
    }
    EACH_CHILD (member, node)
        if (keys && !node_is(member, "comment") && !node->document->failed)
            check_key(member, keys);
    return node;
}

Node *json_list(Node *node)
{
    if (!node || node->kind == NODE_ARRAY)
        return node;
    node_fail(node, "expected a list in [ ]");
    return NULL;
}

bool json_is_word(const Node *node, const char *word)
{
    return node && node->kind == NODE_STRING && strcasecmp(node->text, word) == 0;
}

static void read_numbers(Node *node, float *numbers, size_t count, const char *form)
{
    if (node && (node->kind != NODE_ARRAY || node_child_count(node) != count)) {
        node_fail(node, "expected %s", form);
        return;
    }
    EACH_CHILD (item, node)
        *numbers++ = (float)node_number(item, 0);
}

Vec2 json_point(Node *node)
{
    float xy[2] = {0};
    read_numbers(node, xy, COUNT_OF(xy), "[x, y]");
    return vec(xy[0], xy[1]);
}

Box json_box(Node *node)
{
    float sides[4] = {0};
    read_numbers(node, sides, COUNT_OF(sides), "[x0, y0, x1, y1]");
    return box_of_segment(vec(sides[0], sides[1]), vec(sides[2], sides[3]));
}

void json_range(Node *node, float *low, float *spread)
{
    if (!node)
        return;
    float ends[2] = {0};
    if (node->kind == NODE_ARRAY)
        read_numbers(node, ends, COUNT_OF(ends), "a number or [low, high]");
    else
        ends[0] = ends[1] = (float)node_number(node, 0);
    *low = minf(ends[0], ends[1]);
    *spread = fabsf(ends[1] - ends[0]);
}
