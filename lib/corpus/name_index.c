#include "corpus/name_index.h"

#include "corpus/source/takes.h"
#include "io/transliterate.h"
#include "os/path.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct TxNameIndex {
    TxLabels names; /* of markers and files */
    TxLabels paths; /* each file under its whole path, and under the last part of it */
    TxLabel storage[];
};

static int compare_labels(const void *a, const void *b)
{
    const TxLabel *x = a;
    const TxLabel *y = b;
    const int order = strcmp(x->name, y->name);
    if (order != 0)
        return order;
    if (x->file != y->file)
        return x->file < y->file ? -1 : 1;
    return !x->marker - !y->marker;
}

static TxLabels sorted(TxLabel *first, const TxLabel *end)
{
    qsort(first, (size_t)(end - first), sizeof *first, compare_labels);
    return (TxLabels){first, (size_t)(end - first)};
}

TxNameIndex *tx_name_index_new(const TxCorpus *corpus)
{
    const TxCorpusFile *const end = corpus->files + corpus->file_count;
    size_t count = 0;
    for (const TxCorpusFile *file = corpus->files; file < end; file++)
        count += file->marker_count + 1 + 2 * (size_t)(file->other_paths[0] ? file->channels : 1);
    TxNameIndex *name_index = malloc(sizeof *name_index + count * sizeof(TxLabel));
    if (!name_index)
        return NULL;

    TxLabel *next = name_index->storage;
    for (const TxCorpusFile *file = corpus->files; file < end; file++) {
        *next++ = (TxLabel){file->name, file, NULL};
        for (size_t i = 0; i < file->marker_count; i++)
            *next++ = (TxLabel){file->markers[i].name, file, &file->markers[i]};
    }
    name_index->names = sorted(name_index->storage, next);
    TxLabel *const paths = next;
    for (const TxCorpusFile *file = corpus->files; file < end; file++) {
        *next++ = (TxLabel){file->path, file, NULL};
        *next++ = (TxLabel){tx_path_name(file->path), file, NULL};
        for (char *const *path = file->other_paths; *path; path++) {
            *next++ = (TxLabel){*path, file, NULL};
            *next++ = (TxLabel){tx_path_name(*path), file, NULL};
        }
    }
    name_index->paths = sorted(paths, next);
    return name_index;
}

static TxLabels those_named(TxLabels labels, const char *name)
{
    size_t first = 0;
    for (size_t end = labels.count; first < end;) {
        const size_t middle = (first + end) / 2;
        if (strcmp(labels.items[middle].name, name) < 0)
            first = middle + 1;
        else
            end = middle;
    }
    size_t end = first;
    while (end < labels.count && strcmp(labels.items[end].name, name) == 0)
        end++;
    return end > first ? (TxLabels){labels.items + first, end - first} : (TxLabels){0};
}

TxLabels tx_corpus_labels(const TxCorpus *corpus)
{
    return corpus && corpus->name_index ? corpus->name_index->names : (TxLabels){0};
}

TxLabels tx_corpus_labels_named(const TxCorpus *corpus, const char *name)
{
    const TxLabels named = those_named(tx_corpus_labels(corpus), name);
    const char *gap = strrchr(name, '_');
    if (named.count > 0 || !gap || (strcasecmp(gap, "_L") != 0 && strcasecmp(gap, "_R") != 0))
        return named;
    /* A split sound also answers to the names that its files have alone. */
    char stem[TX_NAME_SIZE];
    snprintf(stem, sizeof stem, "%.*s", (int)(gap - name), name);
    const TxLabels whole = those_named(tx_corpus_labels(corpus), stem);
    return whole.count == 1 && whole.items->file->other_paths[0] ? whole : named;
}

/* How many whole parts two paths share, from their ends. */
static int shared_parts(const char *a, const char *b)
{
    size_t left_a = strlen(a);
    size_t left_b = strlen(b);
    int parts = 0;
    while (left_a > 0 && left_b > 0 && a[--left_a] == b[--left_b])
        parts += a[left_a] == '/' || (left_a == 0 && (left_b == 0 || b[left_b - 1] == '/'));
    return parts;
}

const TxCorpusFile *tx_corpus_file_for(const TxCorpus *corpus, const char *path)
{
    if (!corpus || !corpus->name_index)
        return NULL;
    TxLabels alike = those_named(corpus->name_index->paths, path);
    if (alike.count == 0)
        alike = those_named(corpus->name_index->paths, tx_path_name(path));
    const TxCorpusFile *best = NULL;
    int most = 0;
    for (size_t i = 0; i < alike.count; i++) {
        int parts = shared_parts(path, alike.items[i].file->path);
        for (char *const *other = alike.items[i].file->other_paths; *other; other++)
            parts = TX_MAX(parts, shared_parts(path, *other));
        if (parts > most) {
            most = parts;
            best = alike.items[i].file;
        }
    }
    const TxLabels named = tx_corpus_labels_named(corpus, path);
    for (size_t i = 0; !best && i < named.count; i++)
        best = named.items[i].marker ? NULL : named.items[i].file;
    return best;
}

static void name_from_path(TxCorpusFile *file)
{
    const char *base = tx_path_name(file->path);
    const size_t length = tx_path_stem_length(base, file->other_paths[0]);
    tx_name_from_text(base, length ? length : strlen(base), "sound", file->name);
}

/* A name that is taken, and the last number that was tried after it. */
typedef struct {
    char name[TX_NAME_SIZE];
    unsigned number;
} Claim;

static int compare_claims(const void *a, const void *b)
{
    return strcmp(((const Claim *)a)->name, ((const Claim *)b)->name);
}

/* The claim that holds the name, which is `claim` itself if it was free. NULL: out of memory. */
static Claim *claim_name(void **taken, Claim *claim)
{
    Claim **holder = tsearch(claim, taken, compare_claims);
    return holder ? *holder : NULL;
}

static bool claim_numbered(void **taken, Claim *claim)
{
    Claim *original = claim_name(taken, claim);
    const Claim *holder = original;
    while (holder && holder != claim) {
        memcpy(claim->name, original->name, TX_NAME_SIZE);
        tx_name_number(claim->name, ++original->number);
        holder = claim_name(taken, claim);
    }
    return holder != NULL;
}

/* Plain names are claimed first, so that a file called "rain-2" is not displaced by a clash. */
bool tx_name_files(TxCorpusFile *files, size_t count)
{
    Claim *claims = calloc(count, sizeof *claims);
    void *taken = NULL;
    bool done = claims != NULL;
    for (size_t i = 0; done && i < count; i++) {
        const bool gives_way = !files[i].name[0] && files[i].other_paths[0];
        if (!files[i].name[0])
            name_from_path(&files[i]);
        claims[i].number = 1;
        memcpy(claims[i].name, files[i].name, TX_NAME_SIZE);
        done = gives_way || claim_name(&taken, &claims[i]) != NULL;
    }
    for (size_t i = 0; done && i < count; i++) {
        done = claim_numbered(&taken, &claims[i]);
        memcpy(files[i].name, claims[i].name, TX_NAME_SIZE);
    }
    for (size_t i = 0; taken && i < count; i++)
        tdelete(&claims[i], &taken, compare_claims);
    free(claims);
    return done;
}
