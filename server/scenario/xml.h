/* Parses XML one top-level element at a time, so that a large file is never a large tree. */
#pragma once

#include "scenario/node.h"
#include "scenario/text.h"

/* Gets each child of the root, without a parent and valid during the call. */
typedef void XmlVisitor(void *context, Node *element);

/* Stops at the document's first fault. Entity declarations are refused, so nothing is loaded or
 * expanded. Blanks the XML declaration out of the text. */
bool xml_parse(Document *document, Text *text, const char *root_name, XmlVisitor *visit,
               void *context);
