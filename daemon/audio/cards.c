#include "daemon/audio/cards.h"

#include "daemon/linux.h"

#include <alsa/asoundlib.h>
#include <glob.h>

enum { FACT_SIZE = 80 };

bool device_matches(const char *name, const char *wanted)
{
    return !wanted || strcasestr(name, wanted);
}

bool device_is_hdmi(const char *name)
{
    return device_matches(name, "hdmi") || device_matches(name, "displayport");
}

/* Copies the rest of the first line that begins with `start`, or leaves `rest` alone. */
static void read_fact(const char *file_name, const char *start, char rest[FACT_SIZE])
{
    FILE *file = sound_facts_open(file_name);
    if (!file)
        return;
    for (char line[DEVICE_NAME_SIZE]; fgets(line, sizeof line, file);) {
        line[strcspn(line, "\n")] = '\0';
        if (strncmp(line, start, strlen(start)) == 0) {
            snprintf(rest, FACT_SIZE, "%s", line + strlen(start));
            break;
        }
    }
    fclose(file);
}

static Card describe(long number, long device)
{
    char key[FACT_SIZE];
    char entry[FACT_SIZE] = ""; /* "ID   ]: DRIVER - NAME" */
    char output[FACT_SIZE] = "";
    snprintf(key, sizeof key, "%2ld [", number);
    read_fact("cards", key, entry);
    snprintf(key, sizeof key, "card%ld/pcm%ldp/info", number, device);
    read_fact(key, "name: ", output);

    Card card;
    const char *name = strstr(entry, " - ");
    snprintf(card.address, sizeof card.address, "hw:%ld,%ld", number, device);
    if (name)
        snprintf(card.name, sizeof card.name, "%s%s%s (%s or hw:%.*s,%ld)", name + 3,
                 *output ? ", " : "", output, card.address, (int)strcspn(entry, " ]"), entry,
                 device);
    else
        snprintf(card.name, sizeof card.name, "%s", card.address);
    return card;
}

static int by_preference(const void *a, const void *b)
{
    const Card *first = a;
    const Card *second = b;
    const int order = device_is_hdmi(first->name) - device_is_hdmi(second->name);
    return order ? order : strverscmp(first->address, second->address);
}

size_t cards_list(const char *wanted, Card cards[MAX_CARDS])
{
    glob_t found = {0};
    size_t count = 0;
    const int failed = glob("/dev/snd/pcmC*D*p", 0, NULL, &found);
    for (size_t i = 0; !failed && i < found.gl_pathc && count < MAX_CARDS; i++) {
        char *rest = NULL;
        const long number = strtol(strrchr(found.gl_pathv[i], 'C') + 1, &rest, 10);
        cards[count] = describe(number, strtol(rest + 1, NULL, 10));
        count += device_matches(cards[count].name, wanted);
    }
    globfree(&found);
    qsort(cards, count, sizeof *cards, by_preference);
    return count;
}

static void say_nothing(const char *file, int line, const char *function, int code,
                        const char *format, ...)
{
    (void)file, (void)line, (void)function, (void)code, (void)format;
}

bool card_opens(const Card *card)
{
    snd_pcm_t *pcm = NULL;
    snd_lib_error_set_handler(say_nothing);
    const bool opens =
        snd_pcm_open(&pcm, card->address, SND_PCM_STREAM_PLAYBACK, SND_PCM_NONBLOCK) == 0;
    if (opens)
        snd_pcm_close(pcm);
    snd_config_update_free_global();
    return opens;
}

bool cards_have_sequencer(void)
{
    snd_seq_t *sequencer = NULL;
    snd_lib_error_set_handler(say_nothing);
    const bool opened = snd_seq_open(&sequencer, "hw", SND_SEQ_OPEN_DUPLEX, SND_SEQ_NONBLOCK) == 0;
    if (opened)
        snd_seq_close(sequencer);
    snd_config_update_free_global();
    return opened;
}
