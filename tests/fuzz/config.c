/* The reader of throngd's configuration file, with an option of each type. */
#include "daemon/config.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int demo = 0, threads = 0;
    char *db = NULL, **addresses = NULL;
    const struct poptOption options[] = {
        {"demo", 0, POPT_ARG_NONE, &demo, 0, NULL, NULL},
        {"threads", 0, POPT_ARG_INT, &threads, 0, NULL, NULL},
        {"db", 0, POPT_ARG_STRING, &db, 0, NULL, NULL},
        {"listen", 0, POPT_ARG_ARGV, &addresses, 0, NULL, NULL},
        POPT_TABLEEND,
    };
    const bool given[sizeof options / sizeof *options] = {false};
    Limits limits = limits_default();
    Error error = {0};
    bool read = config_parse(data, size, options, given, &limits, &error);
    for (char **address = addresses; address && *address; address++)
        free(*address);
    free(addresses);
    free(db);
    return read ? FUZZ_KEEP : fuzz_refused(&error);
}
