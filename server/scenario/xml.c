/* libxml2's SAX events, gathered into nodes. No handler that could open a file is installed. */
#include "scenario/xml.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <libxml/parserInternals.h>
#include <pthread.h>
#include <string.h>

enum {
    NODE_LIMIT = 1 << 20, /* in one top-level element */
};

typedef struct XmlParser {
    xmlParserCtxt *xml;
    Document *document;
    const char *root_name;
    XmlVisitor *visit;
    void *context;
    int depth, node_count;
    Node *open;
    ARRAY(char) characters;
} XmlParser;

static void refuse(XmlParser *parser, const char *cause, const char *detail)
{
    Node place = {parser->document, .line = xmlSAX2GetLineNumber(parser->xml)};
    node_fail(&place, "%s%s", cause, detail);
    xmlStopParser(parser->xml);
}

static void on_start(void *user, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                     int namespace_count, const xmlChar **namespaces, int attribute_count,
                     int defaulted_count, const xmlChar **attributes)
{
    (void)prefix, (void)uri, (void)namespace_count, (void)namespaces;
    (void)attribute_count, (void)defaulted_count, (void)attributes;
    XmlParser *parser = user;
    parser->characters.count = 0;
    if (!document_check_depth(parser->document, xmlSAX2GetLineNumber(parser->xml), ++parser->depth))
        xmlStopParser(parser->xml);
    else if (++parser->node_count > NODE_LIMIT)
        refuse(parser, "one element holds over a million others", "");
    else if (parser->depth > 1)
        parser->open = node_append(parser->document, parser->open, NODE_ELEMENT, (const char *)name,
                                   xmlSAX2GetLineNumber(parser->xml));
    else if (strcasecmp((const char *)name, parser->root_name) != 0)
        refuse(parser, "the root element must be ", parser->root_name);
}

static void on_characters(void *user, const xmlChar *characters, int length)
{
    XmlParser *parser = user;
    ARRAY_RESERVE(&parser->characters, parser->characters.count + length);
    memcpy(parser->characters.items + parser->characters.count, characters, length);
    parser->characters.count += length;
}

static void on_end(void *user, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri)
{
    (void)name, (void)prefix, (void)uri;
    XmlParser *parser = user;
    Node *node = parser->open;
    parser->depth--;
    if (!node)
        return;
    ARRAY_PUSH(&parser->characters, '\0');
    if (!node->first)
        node->text = arena_copy_text(&parser->document->arena, text_trim(parser->characters.items));
    parser->characters.count = 0;
    parser->open = node->parent;
    if (parser->open)
        return;
    parser->visit(parser->context, node);
    parser->node_count = 0;
    arena_free(&parser->document->arena);
    if (parser->document->failed)
        xmlStopParser(parser->xml);
}

static void on_entity(void *user, const xmlChar *name, int type, const xmlChar *public_id,
                      const xmlChar *system_id,
                      xmlChar *content) /* NOLINT(readability-non-const-parameter): libxml2's */
{
    (void)name, (void)type, (void)public_id, (void)system_id, (void)content;
    refuse(user, "entity declarations are not allowed", "");
}

static void on_error(void *user, xmlError *fault)
{
    if (fault->level != XML_ERR_FATAL && fault->code != XML_WAR_UNDECLARED_ENTITY)
        return;
    const char *message = fault->message ? fault->message : "";
    Node place = {((XmlParser *)user)->document, .line = fault->line};
    node_fail(&place, "malformed XML: %.*s", (int)strcspn(message, "\n"), message);
}

/* The text is already UTF-8 whatever it declares, and real files put comments before the
 * declaration, which libxml2 refuses. */
static void blank_declaration(Text *text)
{
    char *start = strstr(text->chars, "<?xml ");
    const char *end = start ? strstr(start, "?>") : NULL;
    for (; end && start < end + strlen("?>"); start++)
        if (*start != '\n')
            *start = ' ';
}

bool xml_parse(Document *document, Text *text, const char *root_name, XmlVisitor *visit,
               void *context)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, xmlInitParser);
    blank_declaration(text);

    XmlParser parser = {
        .xml = xmlCreateMemoryParserCtxt(text->chars, (int)text->size),
        .document = document,
        .root_name = root_name,
        .visit = visit,
        .context = context,
    };
    if (!parser.xml)
        return error_set(document->error, ERROR_LIMIT, "there is no memory to parse it");
    /* Without HUGE, a document in memory is cut off at 10 MB. */
    xmlCtxtUseOptions(parser.xml, XML_PARSE_NONET | XML_PARSE_IGNORE_ENC | XML_PARSE_HUGE);
    *parser.xml->sax = (xmlSAXHandler){
        .initialized = XML_SAX2_MAGIC,
        .startElementNs = on_start,
        .endElementNs = on_end,
        .characters = on_characters,
        .entityDecl = on_entity,
        .serror = (xmlStructuredErrorFunc)on_error,
    };
    parser.xml->userData = &parser;
    xmlParseDocument(parser.xml);

    xmlFreeDoc(parser.xml->myDoc);
    xmlFreeParserCtxt(parser.xml);
    ARRAY_FREE(&parser.characters);
    return !document->failed;
}
