#include "engines/ri/source/beat_phase.h"

#include "dsp/vector.h"

enum { CELLS = 96, QUIET_CELLS = CELLS / 8, MOST_BEATS = 8, REFERENCE_BEATS = 4 };

/* The levels through one beat, summed over several, with each band's mean taken out. */
typedef struct {
    TxRiTimbre cells[CELLS];
} Pattern;

static Pattern fold(const TxCorpus *corpus, double start, double beat, int beats)
{
    const TxCorpusFile *file = tx_corpus_file_at(corpus, (TxFrames)start);
    Pattern pattern = {0};
    TxRiTimbre mean = {0};
    for (int i = 0; i < beats * CELLS; i++) {
        const TxRiTimbre timbre = tx_ri_timbre_at(file, start + beat * i / CELLS, corpus->rate_hz);
        for (int band = 0; band < TX_BAND_COUNT; band++) {
            pattern.cells[i % CELLS].bands[band] += timbre.bands[band];
            mean.bands[band] += timbre.bands[band] / CELLS;
        }
    }
    for (int cell = 0; cell < CELLS; cell++)
        for (int band = 0; band < TX_BAND_COUNT; band++)
            pattern.cells[cell].bands[band] -= mean.bands[band];
    return pattern;
}

static int quietest_cell(const Pattern *pattern)
{
    int quietest = 0;
    float least = INFINITY;
    for (int cell = 0; cell < CELLS; cell++) {
        float sum = 0;
        for (int i = cell + CELLS - QUIET_CELLS; i <= cell + CELLS + QUIET_CELLS; i++)
            for (int band = 0; band < TX_BAND_COUNT; band++)
                sum += pattern->cells[i % CELLS].bands[band];
        quietest = sum < least ? cell : quietest;
        least = fminf(sum, least);
    }
    return quietest;
}

/* By how many cells `pattern` comes later than `reference`. */
static int best_lag(const Pattern *pattern, const Pattern *reference)
{
    int best = 0;
    float most = -INFINITY;
    for (int lag = 0; lag < CELLS; lag++) {
        float sum = 0;
        for (int cell = 0; cell < CELLS; cell++)
            sum += tx_dot(reference->cells[cell].bands, pattern->cells[(cell + lag) % CELLS].bands,
                          TX_BAND_COUNT);
        best = sum > most ? lag : best;
        most = fmaxf(sum, most);
    }
    return best;
}

double tx_ri_beat_start(const TxCorpus *corpus, TxSpan span, double beat)
{
    const TxSpan body = tx_corpus_file_at(corpus, span.start)->body;
    const int fitting = (int)TX_CLAMP(tx_span_length(body) / beat, 1, REFERENCE_BEATS);
    const double middle = body.start + fmax(tx_span_length(body) - fitting * beat, 0) / 2;
    const Pattern reference = fold(corpus, middle, beat, fitting);
    const Pattern own =
        fold(corpus, span.start, beat, (int)TX_CLAMP(tx_span_length(span) / beat, 1, MOST_BEATS));
    return span.start +
           beat * ((best_lag(&own, &reference) + quietest_cell(&reference)) % CELLS) / CELLS;
}
