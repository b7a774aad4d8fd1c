/* jansson keeps no line numbers, so its tree is walked in step with the text's tokens. */
#include "scenario/json.h"

#include <jansson.h>
#include <string.h>

typedef struct Cursor {
    const char *at;
    int line;
    Arena *arena;
} Cursor;

/* Passes the next key, value or opening bracket, and returns its line. The text is valid. */
static int pass_token(Cursor *cursor)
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

static Node *convert(Cursor *cursor, json_t *value, Node *parent, const char *name)
{
    static const NodeKind kinds[] = {
        [JSON_OBJECT] = NODE_OBJECT,  [JSON_ARRAY] = NODE_ARRAY,  [JSON_STRING] = NODE_STRING,
        [JSON_INTEGER] = NODE_NUMBER, [JSON_REAL] = NODE_NUMBER,  [JSON_TRUE] = NODE_BOOLEAN,
        [JSON_FALSE] = NODE_BOOLEAN,  [JSON_NULL] = NODE_BOOLEAN,
    };
    int line = pass_token(cursor);
    if (name && json_is_null(value))
        return NULL;
    char *key = name ? memory_copy_text(name) : NULL;
    Node *node = node_append(cursor->arena, parent, kinds[json_typeof(value)],
                             key ? text_trim(key) : NULL, line);
    free(key);
    node->number = json_number_value(value);
    if (json_is_string(value))
        node->text = text_trim(arena_copy_text(cursor->arena, json_string_value(value)));
    if (json_is_boolean(value))
        node->text = json_is_true(value) ? "true" : "false";

    for (size_t i = 0; i < json_array_size(value); i++)
        convert(cursor, json_array_get(value, i), node, NULL);
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at)) {
        pass_token(cursor);
        convert(cursor, json_object_iter_value(at), node, json_object_iter_key(at));
    }
    return node;
}

static bool check_depth(Document *document, const Node *node, int depth)
{
    bool nests = node->kind == NODE_OBJECT || node->kind == NODE_ARRAY;
    if (nests && !node_check_depth(document, node->line, depth))
        return false;
    EACH_CHILD (child, node)
        if (!check_depth(document, child, depth + 1))
            return false;
    return true;
}

Node *json_parse(Document *document, const Text *text, Arena *arena)
{
    if (text->size > JSON_BYTE_LIMIT) {
        error_set(document->error, ERROR_LIMIT, "JSON may be at most %u MiB",
                  JSON_BYTE_LIMIT >> 20);
        document->failed = true;
        return NULL;
    }
    json_error_t fault;
    json_t *root = json_loadb(text->chars, text->size,
                              JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &fault);
    if (!root) {
        node_fail(document, &(Node){.line = fault.line}, "malformed JSON: %s", fault.text);
        return NULL;
    }
    Node *node = convert(&(Cursor){text->chars, 1, arena}, root, NULL, NULL);
    json_decref(root);
    return check_depth(document, node, 1) ? node : NULL;
}

static void check_key(Document *document, Node *member, const char *const *keys)
{
    Nearest nearest = {.typed = member->name};
    for (; *keys; keys++) {
        if (node_is(member, *keys)) {
            if (node_find(member->parent, *keys) != member)
                node_fail(document, member, "this key is given twice");
            return;
        }
        nearest_offer(&nearest, *keys);
    }
    if (nearest.name)
        node_fail(document, member, "unknown key; did you mean %s?", nearest.name);
    else
        node_fail(document, member, "unknown key");
}

Node *json_object_of(Document *document, Node *node, const char *const *keys)
{
    if (node && node->kind != NODE_OBJECT) {
        node_fail(document, node, "expected an object in { }");
        return NULL;
    }
    EACH_CHILD (member, node)
        if (keys && !node_is(member, "comment") && !document->failed)
            check_key(document, member, keys);
    return node;
}

Node *json_list(Document *document, Node *node)
{
    if (!node || node->kind == NODE_ARRAY)
        return node;
    node_fail(document, node, "expected a list in [ ]");
    return NULL;
}

bool json_is_word(const Node *node, const char *word)
{
    return node && node->kind == NODE_STRING && strcasecmp(node->text, word) == 0;
}

static void read_numbers(Document *document, Node *node, float *numbers, size_t count,
                         const char *form)
{
    if (node && (node->kind != NODE_ARRAY || node_child_count(node) != count)) {
        node_fail(document, node, "expected %s", form);
        return;
    }
    EACH_CHILD (item, node)
        *numbers++ = (float)node_number(document, item, 0);
}

Vec2 json_point(Document *document, Node *node)
{
    float xy[2] = {0};
    read_numbers(document, node, xy, COUNT_OF(xy), "[x, y]");
    return vec(xy[0], xy[1]);
}

Box json_box(Document *document, Node *node)
{
    float sides[4] = {0};
    read_numbers(document, node, sides, COUNT_OF(sides), "[x0, y0, x1, y1]");
    Vec2 corner = vec(sides[0], sides[1]);
    return box_include((Box){corner, corner}, vec(sides[2], sides[3]));
}

void json_range(Document *document, Node *node, float *low, float *spread)
{
    if (!node)
        return;
    float ends[2] = {0};
    if (node->kind == NODE_ARRAY)
        read_numbers(document, node, ends, COUNT_OF(ends), "a number or [low, high]");
    else
        ends[0] = ends[1] = (float)node_number(document, node, 0);
    *low = minf(ends[0], ends[1]);
    *spread = fabsf(ends[1] - ends[0]);
}
