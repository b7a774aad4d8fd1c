/* The readers of recordings and CSV, and the scorer behind them. */
#include "metrics/tracks.h"
#include "fuzz.h"

static bool read_in_pieces(Tracks *tracks, const uint8_t *data, size_t size, size_t piece,
                           Error *error)
{
    for (size_t at = 0; at < size; at += piece)
        if (!tracks_feed(tracks, data + at, size - at < piece ? size - at : piece, error))
            return false;
    return tracks_finish(tracks, error);
}

static bool score(const uint8_t *data, size_t size, size_t piece, CaseScore *result, Error *error)
{
    Tracks *tracks = tracks_create("run", 0);
    Scorer *scorer = NULL;
    if (read_in_pieces(tracks, data, size, piece, error)) {
        ScorerDef def = tracks_scorer_def(tracks);
        scorer = scorer_create(&def, error);
    }
    if (scorer) {
        tracks_play(tracks, scorer);
        *result = scorer_case(scorer);
    }
    scorer_destroy(scorer);
    tracks_destroy(tracks);
    return scorer != NULL;
}

/* Where a file is cut into pieces must not matter. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    CaseScore whole = {0}, cut = {0};
    Error error = {0};
    bool read = score(data, size, size, &whole, &error);
    REQUIRE(score(data, size, 1 + size % 13, &cut, &error) == read);
    REQUIRE(whole.agents == cut.agents && whole.arrived == cut.arrived);
    return read ? FUZZ_KEEP : fuzz_refused(&error);
}
