/* The tree that the XML and JSON readers share, and the wording of their faults. */
#include "scenario/node.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "scenario/text.h"

enum {
    PATH_BYTES = 128
};

bool document_close(Document *document)
{
    arena_free(&document->arena);
    if (document->failed)
        *document->error = document->fault;
    return !document->failed;
}

bool document_check_depth(Document *document, int line, int depth)
{
    if (scenario_quota_allows(document->quota, MEASURE_NESTING, depth, document->error) &&
        (depth <= SCENARIO_NESTING_LIMIT ||
         error_set(document->error, ERROR_LIMIT, "the limit is %d levels", SCENARIO_NESTING_LIMIT)))
        return true;
    if (!document->failed)
        error_set(&document->fault, ERROR_LIMIT, "line %d: it is nested too deeply: %s", line,
                  document->error->message);
    document->failed = true;
    return false;
}

Node *node_append(Document *document, Node *parent, NodeKind kind, const char *name, int line)
{
    Node *node = ARENA_NEW(&document->arena, Node, 1);
    *node = (Node){document, line, kind, .text = "", .parent = parent};
    node->name = name ? arena_copy_text(&document->arena, name) : NULL;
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

Node *node_require(Node *node, const char *name)
{
    Node *child = node_find(node, name);
    if (node && !child)
        node_fail(node, "%s is missing", name);
    return child;
}

void node_skip(Node *node)
{
    if (node)
        node->read = true;
    EACH_CHILD (child, node)
        node_skip(child);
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

void node_fail(const Node *node, const char *format, ...)
{
    Document *document = node->document;
    if (document->failed)
        return;
    document->failed = true;
    char cause[2 * sizeof document->fault.message], path[PATH_BYTES] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    append_path(node, path);
    error_set(&document->fault, ERROR_INVALID, "line %d: %s%s%s", node->line, path,
              *path ? ": " : "", cause);
}

void node_check(const Node *node, bool accepted)
{
    if (accepted || node->document->failed)
        return;
    node_fail(node, "%s", node->document->error->message);
    node->document->fault.code = node->document->error->code;
}

double node_number(Node *node, double fallback)
{
    if (!node)
        return fallback;
    node->read = true;
    if (node->kind == NODE_NUMBER)
        return node->number;
    double number = 0;
    if (node->kind != NODE_ELEMENT && node->kind != NODE_STRING)
        node_fail(node, "expected a number");
    else
        node_check(node, text_to_number(node->text, &number, node->document->error));
    return number;
}

float node_positive(Node *node, float fallback)
{
    float number = (float)node_number(node, fallback);
    if (node && number <= 0)
        node_fail(node, "%g must be above 0", number);
    return number;
}

double node_whole(Node *node, double low, double high, double fallback)
{
    double number = node_number(node, fallback);
    if (!node || (number >= low && number <= high && number == floor(number)))
        return number;
    node_fail(node, "%.10g is not a whole number from %.0f to %.0f", number, low, high);
    return low;
}

bool node_flag(Node *node)
{
    if (!node)
        return false;
    node->read = true;
    if (strcasecmp(node->text, "true") == 0 || strcmp(node->text, "1") == 0)
        return true;
    if (strcasecmp(node->text, "false") != 0 && strcmp(node->text, "0") != 0)
        node_fail(node, "expected true or false");
    return false;
}

const char *node_text(Node *node, const char *fallback)
{
    if (!node)
        return fallback;
    node->read = true;
    if (node->kind != NODE_ELEMENT && node->kind != NODE_STRING)
        node_fail(node, "expected text in quotes");
    return node->text;
}

float node_number_at(Node *node, const char *name)
{
    return (float)node_number(node_require(node, name), 0);
}

float node_positive_at(Node *node, const char *name)
{
    return node_positive(node_require(node, name), 1);
}

uint32_t node_count_at(Node *node, const char *name)
{
    return (uint32_t)node_whole(node_require(node, name), 0, UINT32_MAX, 0);
}
