/* An XML or JSON document as a tree that knows its lines and what has been read of it.
 *
 * Reading does not stop at a fault. The first is kept, later reads give harmless values, and the
 * reader looks at `failed` when it is done. */
#pragma once

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "scenario/scenario.h"

typedef enum NodeKind {
    NODE_ELEMENT, /* XML: it has children or text, and the reader knows which */
    NODE_OBJECT,
    NODE_ARRAY,
    NODE_STRING,
    NODE_NUMBER,
    NODE_BOOLEAN,
} NodeKind;

typedef struct Node {
    NodeKind kind;
    const char *name; /* null in an array */
    const char *text; /* trimmed; never null */
    double number;
    int line;
    bool read;
    struct Node *parent, *first, *last, *next;
} Node;

typedef struct Document {
    Error *error;
    bool failed;
    Error cause; /* for calls whose failure goes to node_check */
    ScenarioQuota quota;
} Document;

static inline Node *node_first(const Node *node)
{
    return node ? node->first : NULL;
}

/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares `child` */
#define EACH_CHILD(child, node) for (Node *child = node_first(node); child; child = child->next)

Node *node_append(Arena *arena, Node *parent, NodeKind kind, const char *name, int line);
size_t node_child_count(const Node *node);

/* Names match in any case. */
bool node_is(const Node *node, const char *name);

/* The first child of that name, now marked as read. Null if there is none, or no node. */
Node *node_find(Node *node, const char *name);
Node *node_require(Document *document, Node *node, const char *name);

/* Marks a node and all under it as read. */
void node_skip(Node *node);

/* The next node in document order, from `after` on, that nobody read although its parent was. */
Node *node_next_unread(Node *root, Node *after);

/* Says "line 3: agents[1].radius: ..." unless there was an earlier fault. */
void node_fail(Document *document, const Node *node, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Fails with ERROR_LIMIT if a node on this line is past the limit. The root has depth 1. */
bool node_check_depth(Document *document, int line, int depth);

/* Unless a call was accepted, fails at the node with the document's `cause`. */
void node_check(Document *document, const Node *node, bool accepted);

/* Each gives the fallback for a null node, and fails on a value of the wrong kind. */
double node_number(Document *document, Node *node, double fallback);
float node_positive(Document *document, Node *node, float fallback);
double node_whole(Document *document, Node *node, double low, double high, double fallback);
bool node_flag(Document *document, Node *node);
const char *node_text(Document *document, Node *node, const char *fallback);
