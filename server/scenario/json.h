/* Parses JSON into nodes, and reads the values that scenarios are made of. */
#pragma once

#include "scenario/node.h"
#include "scenario/text.h"

/* Null after a fault. A member whose value is null is left out. */
Node *json_parse(Document *document, const Text *text);

/* Each returns the node if it is of that kind, and else fails and returns null. A null node is no
 * fault. An object may hold a "comment" and the `keys`, which end with null; with no keys, any. */
Node *json_object_of(Node *node, const char *const *keys);
Node *json_list(Node *node);

bool json_is_word(const Node *node, const char *word);

/* [x, y] */
Vec2 json_point(Node *node);

/* [x0, y0, x1, y1], two opposite corners. */
Box json_box(Node *node);

/* A number, or [low, high]. A null node changes nothing. */
void json_range(Node *node, float *low, float *spread);
