/* The tree that the XML and JSON readers share, and the wording of their faults. */
#include "scenario/node.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "scenario/scenario.h"
#include "scenario/text.h"

enum {
    PATH_BYTES = 128
};

Node *node_append(Arena *arena, Node *parent, NodeKind kind, const char *name, int line)
{
    Node *node = ARENA_NEW(arena, Node, 1);
    *node = (Node){.kind = kind, .text = "", .line = line, .parent = parent};
    node->name = name ? arena_copy_text(arena, name) : NULL;
    if (parent) {
        *(parent->last ? &parent->last->next : &parent->first) = node;
        parent->last = node;
    }
    return node;
}

size_t node_child_count(const Node *node)
{
    size_t count = 0;
    EACH_CHILD (child, node)
        count++;
    return count;
}

bool node_is(const Node *node, const char *name)
{
    return node->name && strcasecmp(node->name, name) == 0;
}

Node *node_find(Node *node, const char *name)
{
    EACH_CHILD (child, node) {
        if (node_is(child, name)) {
            child->read = true;
            return child;
        }
    }
    return NULL;
}

Node *node_require(Document *document, Node *node, const char *name)
{
    Node *child = node_find(node, name);
    if (node && !child)
        node_fail(document, node, "%s is missing", name);
    return child;
}

void node_skip(Node *node)
{
    if (node)
        node->read = true;
    EACH_CHILD (child, node)
        node_skip(child);
}

Node *node_next_unread(Node *root, Node *after)
{
    Node *node = after;
    do {
        if (node->read && node->first) {
            node = node->first;
            continue;
        }
        while (node != root && !node->next)
            node = node->parent;
        node = node == root ? NULL : node->next;
    } while (node && node->read);
    return node;
}

static void append_path(const Node *node, char path[static PATH_BYTES])
{
    if (node->parent)
        append_path(node->parent, path);
    size_t used = strlen(path);
    if (node->name) {
        int length = text_excerpt(node->name);
        if (used + length + 1 < PATH_BYTES)
            snprintf(path + used, PATH_BYTES - used, "%s%.*s", used ? "." : "", length, node->name);
    } else if (node->parent) {
        size_t index = 0;
        for (const Node *sibling = node->parent->first; sibling != node; sibling = sibling->next)
            index++;
        snprintf(path + used, PATH_BYTES - used, "[%zu]", index);
    }
}

void node_fail(Document *document, const Node *node, const char *format, ...)
{
    if (document->failed)
        return;
    document->failed = true;
    char cause[2 * sizeof document->error->message], path[PATH_BYTES] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    append_path(node, path);
    error_set(document->error, ERROR_INVALID, "line %d: %s%s%s", node->line, path,
              *path ? ": " : "", cause);
}

void node_check(Document *document, const Node *node, bool accepted)
{
    if (accepted || document->failed)
        return;
    node_fail(document, node, "%s", document->cause.message);
    document->error->code = document->cause.code;
}

double node_number(Document *document, Node *node, double fallback)
{
    if (!node)
        return fallback;
    node->read = true;
    if (node->kind == NODE_NUMBER)
        return node->number;
    double number = 0;
    Error cause;
    if (node->kind != NODE_ELEMENT && node->kind != NODE_STRING)
        node_fail(document, node, "expected a number");
    else if (!text_to_number(node->text, &number, &cause))
        node_fail(document, node, "%s", cause.message);
    return number;
}

float node_positive(Document *document, Node *node, float fallback)
{
    float number = (float)node_number(document, node, fallback);
    if (node && number <= 0)
        node_fail(document, node, "%g must be above 0", number);
    return number;
}

double node_whole(Document *document, Node *node, double low, double high, double fallback)
{
    double number = node_number(document, node, fallback);
    if (!node || (number >= low && number <= high && number == floor(number)))
        return number;
    node_fail(document, node, "%.10g is not a whole number from %.0f to %.0f", number, low, high);
    return low;
}

bool node_flag(Document *document, Node *node)
{
    if (!node)
        return false;
    node->read = true;
    if (strcasecmp(node->text, "true") == 0 || strcmp(node->text, "1") == 0)
        return true;
    if (strcasecmp(node->text, "false") != 0 && strcmp(node->text, "0") != 0)
        node_fail(document, node, "expected true or false");
    return false;
}

const char *node_text(Document *document, Node *node, const char *fallback)
{
    if (!node)
        return fallback;
    node->read = true;
    if (node->kind != NODE_ELEMENT && node->kind != NODE_STRING)
        node_fail(document, node, "expected text in quotes");
    return node->text;
}

bool node_check_depth(Document *document, int line, int depth)
{
    Error cause;
    if (scenario_quota_allows(document->quota, MEASURE_NESTING, depth, &cause)) {
        if (depth <= SCENARIO_NESTING_LIMIT)
            return true;
        error_set(&cause, ERROR_LIMIT, "the limit is %d levels", SCENARIO_NESTING_LIMIT);
    }
    if (!document->failed)
        error_set(document->error, ERROR_LIMIT, "line %d: it is nested too deeply: %s", line,
                  cause.message);
    document->failed = true;
    return false;
}
