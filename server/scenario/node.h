/* An XML or JSON document as a tree that knows its lines and which nodes have been read.
 *
 * Reading does not stop at a fault. The first fault is kept, later reads give harmless values, and
 * document_close reports the fault. */
#pragma once

#include <stdint.h>

#include "base/maths.h"
#include "base/memory.h"
#include "scenario/limits.h"

typedef enum NodeKind {
    NODE_ELEMENT, /* XML: it has children or text, and the reader knows which */
    NODE_OBJECT,
    NODE_ARRAY,
    NODE_STRING,
    NODE_NUMBER,
    NODE_BOOLEAN,
} NodeKind;

typedef struct Document {
    ScenarioQuota quota;
    Error *error; /* set by calls given to node_check, and at last by document_close */
    bool failed;
    Error fault;
    Arena arena; /* holds the nodes */
} Document;

typedef struct Node {
    Document *document;
    int line;
    NodeKind kind;
    const char *name; /* null in an array */
    const char *text; /* trimmed; never null */
    double number;
    bool read;
    struct Node *parent, *first, *last, *next;
} Node;

/* Frees the nodes. False if there was a fault. */
bool document_close(Document *document);

/* Fails with ERROR_LIMIT if a node on this line is nested too deeply. The root has depth 1. */
bool document_check_depth(Document *document, int line, int depth);

static inline Node *node_first(const Node *node)
{
    return node ? node->first : NULL;
}

/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares `child` */
#define EACH_CHILD(child, node) for (Node *child = node_first(node); child; child = child->next)

Node *node_append(Document *document, Node *parent, NodeKind kind, const char *name, int line);
size_t node_child_count(const Node *node);

/* Names match in any case. */
bool node_is(const Node *node, const char *name);

/* The first child of that name, now marked as read. Null if there is none, or no node. */
Node *node_find(Node *node, const char *name);
Node *node_require(Node *node, const char *name);

/* Marks a node and all under it as read. */
void node_skip(Node *node);

/* Says "line 3: agents[1].radius: ..." unless there was an earlier fault. */
void node_fail(const Node *node, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Unless a call was accepted, fails at the node with the error that the call left. */
void node_check(const Node *node, bool accepted);

/* Each gives the fallback for a null node, and fails on a value of the wrong kind. */
double node_number(Node *node, double fallback);
float node_positive(Node *node, float fallback);
double node_whole(Node *node, double low, double high, double fallback);
bool node_flag(Node *node);
const char *node_text(Node *node, const char *fallback);

/* Each reads the child of that name, which a node must have. */
float node_number_at(Node *node, const char *name);
float node_positive_at(Node *node, const char *name);
uint32_t node_count_at(Node *node, const char *name);
