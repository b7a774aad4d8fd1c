/* The requests that run a user's SQL and page through its rows.
 *
 * A result is held whole, as packed pages. A statement left open between pages would take less
 * memory, but its snapshot would make the archive's log grow for as long as a client dawdled. */
#include "storage/queries/query.h"

#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "daemon/requests/handlers.h"

#define USUAL_SECONDS 10.0

enum {
    USUAL_MEGABYTES = 256,
    PAGE_BYTES = 1 << 20,
    NICENESS = 5, /* so that worlds come first when cores are short */
};

typedef Throng__V1__RowPage PbRowPage;
typedef Throng__V1__Value PbValue;

typedef struct QueryResult {
    ARRAY(ProtobufCBinaryData) pages; /* RowPages with rows alone */
    size_t pages_sent;
    ColumnNames columns;
    uint64_t total;
    Arena arena;
} QueryResult;

typedef struct Collector {
    Call *call;
    QueryResult *result;
    size_t row_limit;

    /* Of the page being filled. */
    ARRAY(Throng__V1__Row *) rows;
    size_t bytes;
    Arena arena;
} Collector;

void result_clear(QueryResult **result)
{
    if (!*result)
        return;
    ARRAY_FREE(&(*result)->pages);
    arena_free(&(*result)->arena);
    free(*result);
    *result = NULL;
}

static PbValue *report_value(const SqlValue *value, Arena *arena)
{
    PbValue *message = PB_NEW(arena, value);
    if (value->type == SQLITE_INTEGER) {
        message->kind_case = THRONG__V1__VALUE__KIND_INTEGER;
        message->integer = value->integer;
    } else if (value->type == SQLITE_FLOAT) {
        message->kind_case = THRONG__V1__VALUE__KIND_REAL;
        message->real = value->real;
    } else if (value->type == SQLITE_TEXT) {
        message->kind_case = THRONG__V1__VALUE__KIND_TEXT;
        message->text = utf8_copy(arena, value->text);
    } else if (value->type == SQLITE_BLOB) {
        message->kind_case = THRONG__V1__VALUE__KIND_BLOB;
        message->blob.len = value->blob.size;
        message->blob.data = message_copy(arena, value->blob.data, value->blob.size, 1);
    }
    return message;
}

static SqlValue value_decode(const PbValue *message)
{
    switch (message ? message->kind_case : THRONG__V1__VALUE__KIND__NOT_SET) {
    case THRONG__V1__VALUE__KIND_INTEGER:
        return SQL_INT(message->integer);
    case THRONG__V1__VALUE__KIND_REAL:
        return SQL_REAL(message->real);
    case THRONG__V1__VALUE__KIND_TEXT:
        return SQL_TEXT(message->text);
    case THRONG__V1__VALUE__KIND_BLOB:
        return SQL_BLOB(((Blob){message->blob.data, message->blob.len}));
    default:
        return SQL_NULL;
    }
}

static void end_page(Collector *collector)
{
    PbRowPage page = THRONG__V1__ROW_PAGE__INIT;
    page.rows = collector->rows.items;
    page.n_rows = collector->rows.count;
    ARRAY_PUSH(&collector->result->pages, message_pack(&collector->result->arena, &page));
    collector->rows.count = collector->bytes = 0;
    arena_free(&collector->arena);
}

static size_t take_row(void *context, SqlRow values)
{
    Collector *collector = context;
    size_t kept = 0;
    if (collector->rows.count == collector->row_limit || collector->bytes >= PAGE_BYTES) {
        end_page(collector);
        kept = 2 * sizeof(ProtobufCBinaryData);
    }
    Throng__V1__Row *row = PB_NEW(&collector->arena, row);
    PB_REPEAT(&collector->arena, row, values, values.count);
    for (size_t i = 0; i < values.count; i++)
        row->values[i] = report_value(&values.values[i], &collector->arena);
    ARRAY_PUSH(&collector->rows, row);

    const size_t framing = 2;
    size_t bytes = throng__v1__row__get_packed_size(row) + framing;
    collector->bytes += bytes;
    collector->result->total++;
    return kept + bytes;
}

static bool sees_world(void *context, const char *name)
{
    return grant_covers(((Collector *)context)->call->grant, name);
}

static bool is_cancelled(void *context)
{
    return call_is_cancelled(((Collector *)context)->call);
}

/* What is asked for, or else the usual; a guest gets no more than the operator allows. */
static bool set_limits(QueryDef *def, const Limits *limits, Call *call)
{
    const Throng__V1__Query *request = call->request->query;
    if (!(request->seconds >= 0))
        return error_set(&call->error, ERROR_INVALID, "seconds must be 0 or more");
    def->seconds = request->seconds > 0 ? request->seconds : USUAL_SECONDS;
    def->bytes = (size_t)(request->megabytes > 0 ? request->megabytes : USUAL_MEGABYTES) << 20;
    if (!grant_is_guest(call->grant))
        return true;
    if (request->seconds == 0)
        def->seconds = fmin(def->seconds, (double)limits->query_seconds);
    if (request->megabytes == 0 && def->bytes > limits->query_bytes)
        def->bytes = limits->query_bytes;
    return limits_check(limits, LIMIT(query_seconds), def->seconds, &call->error) &&
           limits_check(limits, LIMIT(query_bytes), (double)def->bytes, &call->error);
}

static bool collect(Collector *collector)
{
    Call *call = collector->call;
    const Services *services = call->services;
    const Throng__V1__Query *request = call->request->query;
    QueryParameter *parameters = ARENA_NEW(&call->arena, QueryParameter, request->n_parameters);
    for (size_t i = 0; i < request->n_parameters; i++)
        parameters[i] = (QueryParameter){request->parameters[i]->name,
                                         value_decode(request->parameters[i]->value)};
    QueryDef def = {
        .sql = request->sql,
        .parameters = parameters,
        .parameter_count = request->n_parameters,
        .context = collector,
        .sees_world = *call->grant->worlds ? sees_world : NULL,
        .is_cancelled = is_cancelled,
        .take_row = take_row,
    };
    /* A query has its thread to itself, and Linux keeps a niceness for each thread. */
    setpriority(PRIO_PROCESS, (id_t)gettid(), getpriority(PRIO_PROCESS, 0) + NICENESS);
    QueryResult *result = collector->result;
    return set_limits(&def, &services->limits, call) &&
           archive_query(services->archive, &def, &result->arena, &result->columns, &call->error);
}

Answer handle_query(Call *call)
{
    result_clear(&call->transfers->result);
    if (!services_check_archive(call->services, &call->error))
        return NULL;
    call->transfers->result = NEW(QueryResult, 1);
    Collector collector = {
        .call = call,
        .result = call->transfers->result,
        .row_limit = page_limit(call->request->query->limit),
    };
    bool ok = collect(&collector);
    if (ok)
        end_page(&collector);
    else
        result_clear(&call->transfers->result);
    ARRAY_FREE(&collector.rows);
    arena_free(&collector.arena);
    return ok ? handle_next_rows(call) : NULL;
}

Answer handle_next_rows(Call *call)
{
    QueryResult *result = call->transfers->result;
    if (!result)
        return call_fail(call, ERROR_STATE, "no query on this connection has rows left");
    ProtobufCBinaryData packed = result->pages.items[result->pages_sent++];
    PbRowPage *page = PB_UNPACK(&call->arena, row_page, packed.data, packed.len, &call->error);
    if (page) {
        PB_REPEAT(&call->arena, page, columns, result->columns.count);
        for (size_t i = 0; i < page->n_columns; i++)
            page->columns[i] = utf8_copy(&call->arena, result->columns.items[i]);
        page->total = result->total;
        page->more = result->pages_sent < result->pages.count;
    }
    if (!page || !page->more)
        result_clear(&call->transfers->result);
    return page;
}
