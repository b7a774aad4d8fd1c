/* Parses JSON into nodes, and reads the values that scenarios are made of. */
#pragma once

#include "scenario/node.h"
#include "scenario/text.h"

#define JSON_BYTE_LIMIT (16u << 20)

/* Null after a fault. A member whose value is null is left out. */
Node *json_parse(Document *document, const Text *text, Arena *arena);

/* Each returns the node if it is of that kind, and else null; only a null node is no fault. An
 * object may hold the keys listed, up to a null, and a "comment"; without a list, any. */
Node *json_object_of(Document *document, Node *node, const char *const *keys);
Node *json_list(Document *document, Node *node);

bool json_is_word(const Node *node, const char *word);

/* [x, y] */
Vec2 json_point(Document *document, Node *node);

/* [x0, y0, x1, y1], two opposite corners. */
Box json_box(Document *document, Node *node);

/* A number, or [low, high]. A null node changes nothing. */
void json_range(Document *document, Node *node, float *low, float *spread);
