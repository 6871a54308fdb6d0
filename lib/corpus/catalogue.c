#include "corpus/catalogue.h"

#include <stdlib.h>
#include <string.h>

struct TxCatalogue {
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

static const char *last_part(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static TxLabels sorted(TxLabel *first, const TxLabel *end)
{
    qsort(first, (size_t)(end - first), sizeof *first, compare_labels);
    return (TxLabels){first, (size_t)(end - first)};
}

TxCatalogue *tx_catalogue_new(const TxCorpus *corpus)
{
    const TxCorpusFile *const end = corpus->files + corpus->file_count;
    size_t count = 0;
    for (const TxCorpusFile *file = corpus->files; file < end; file++)
        count += file->marker_count + 3;
    TxCatalogue *catalogue = malloc(sizeof *catalogue + count * sizeof(TxLabel));
    if (!catalogue)
        return NULL;

    TxLabel *next = catalogue->storage;
    for (const TxCorpusFile *file = corpus->files; file < end; file++) {
        *next++ = (TxLabel){file->name, file, NULL};
        for (size_t i = 0; i < file->marker_count; i++)
            *next++ = (TxLabel){file->markers[i].name, file, &file->markers[i]};
    }
    catalogue->names = sorted(catalogue->storage, next);
    TxLabel *const paths = next;
    for (const TxCorpusFile *file = corpus->files; file < end; file++) {
        *next++ = (TxLabel){file->path, file, NULL};
        *next++ = (TxLabel){last_part(file->path), file, NULL};
    }
    catalogue->paths = sorted(paths, next);
    return catalogue;
}

void tx_catalogue_free(TxCatalogue *catalogue)
{
    free(catalogue);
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
    return corpus && corpus->catalogue ? corpus->catalogue->names : (TxLabels){0};
}

TxLabels tx_corpus_labels_named(const TxCorpus *corpus, const char *name)
{
    return those_named(tx_corpus_labels(corpus), name);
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
    if (!corpus || !corpus->catalogue)
        return NULL;
    TxLabels alike = those_named(corpus->catalogue->paths, path);
    if (alike.count == 0)
        alike = those_named(corpus->catalogue->paths, last_part(path));
    const TxCorpusFile *best = NULL;
    int most = 0;
    for (size_t i = 0; i < alike.count; i++) {
        const int parts = shared_parts(path, alike.items[i].file->path);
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
