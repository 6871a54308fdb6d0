#include "clients/texture/render/trace.h"

#include "base/array.h"
#include "os/file.h"

#include <stdio.h>
#include <stdlib.h>

/* A grain waits here until its length is sure, and until all that began before it are written. */
typedef struct {
    TxGrainEvent event;
    char *voice_and_file; /* as two fields of CSV */
} Row;

struct Trace {
    TxAtomicFile temporary;
    FILE *file;
    int rate_hz;
    bool out_of_memory;
    TX_ARRAY(Row) rows;
};

static char *format_names(const TxGrainEvent *event)
{
    char *text = malloc(strlen(event->voice) + 2 * strlen(event->file) + sizeof ",\"\"");
    if (!text)
        return NULL;
    const char *quote = strpbrk(event->file, ",\"\r\n") ? "\"" : "";
    char *end = text + sprintf(text, "%s,%s", event->voice, quote);
    for (const char *c = event->file; *c; c++) {
        if (*c == '"')
            *end++ = '"';
        *end++ = *c;
    }
    stpcpy(end, quote);
    return text;
}

static void note_grain(void *context, const TxGrainEvent *event)
{
    Trace *trace = context;
    if (event->ended) {
        for (size_t i = trace->rows.count; i-- > 0;) {
            if (trace->rows.items[i].event.id == event->id) {
                trace->rows.items[i].event = *event;
                return;
            }
        }
        return;
    }
    const Row row = {*event, format_names(event)};
    if (!row.voice_and_file || !TX_PUSH(trace->rows, row)) {
        free(row.voice_and_file);
        trace->out_of_memory = true;
        return;
    }
    /* Within one render, grains come voice by voice. */
    Row *place = &trace->rows.items[trace->rows.count - 1];
    for (; place > trace->rows.items && place[-1].event.frame > event->frame; place--)
        *place = place[-1];
    *place = row;
}

TxStatus trace_open(const char *path, TxServer *server, Trace **opened, TxError *error)
{
    Trace *trace = *opened = calloc(1, sizeof *trace);
    if (!trace)
        return tx_no_memory(error);
    trace->rate_hz = tx_server_runtime(server)->rate_hz;
    const TxStatus status = tx_atomic_file_open(&trace->temporary, path, error);
    if (status != TX_OK)
        return status;
    trace->file = fopen(trace->temporary.temporary_path, "we");
    if (!trace->file)
        return tx_fail_errno(error, path);
    fputs("time,voice,file,position,duration\n", trace->file);
    return tx_server_listen(server, &(TxListener){trace, .grain = note_grain}, error);
}

static void write_rows(Trace *trace, TxFrames end)
{
    size_t count = 0;
    for (; count < trace->rows.count; count++) {
        const Row *row = &trace->rows.items[count];
        if (!row->event.ended && end == TX_NEVER)
            break;
        if (row->event.frame < end)
            fprintf(trace->file, "%.6f,%s,%.6f,%.6f\n",
                    tx_seconds(row->event.frame, trace->rate_hz), row->voice_and_file,
                    row->event.position_s, row->event.duration_s);
        free(row->voice_and_file);
    }
    TX_REMOVE(trace->rows, 0, count);
}

void trace_flush(Trace *trace)
{
    if (trace)
        write_rows(trace, TX_NEVER);
}

TxStatus trace_finish(Trace *trace, TxFrames end, TxError *error)
{
    if (!trace)
        return TX_OK;
    if (trace->out_of_memory)
        return tx_no_memory(error);
    write_rows(trace, end);
    if (fflush(trace->file) != 0 || ferror(trace->file))
        return tx_fail_errno(error, trace->temporary.path);
    return tx_atomic_file_commit(&trace->temporary, false, error);
}

void trace_free(Trace *trace)
{
    if (!trace)
        return;
    for (size_t i = 0; i < trace->rows.count; i++)
        free(trace->rows.items[i].voice_and_file);
    free(trace->rows.items);
    if (trace->file)
        fclose(trace->file);
    tx_atomic_file_abandon(&trace->temporary);
    free(trace);
}
