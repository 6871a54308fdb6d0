#include "daemon/audio/card_choice.h"

#include "daemon/log.h"

#include <string.h>

enum { MAX_FAILURES = 3 };

static void list_anew(CardChoice *choice, const char *wanted)
{
    const CardChoice before = *choice;
    Card cards[MAX_CARDS];
    *choice = (CardChoice){.count = cards_list(wanted, cards)};
    for (size_t i = 0; i < choice->count; i++) {
        choice->known[i].card = cards[i];
        for (size_t k = 0; k < before.count; k++) {
            if (strcmp(before.known[k].card.name, cards[i].name) == 0)
                choice->known[i] = before.known[k];
        }
    }
}

Card card_choose(CardChoice *choice, const char *wanted, const Card *held)
{
    list_anew(choice, wanted);
    for (size_t i = 0; i < choice->count; i++) {
        const Card *card = &choice->known[i].card;
        if (strcmp(card->address, held->address) == 0)
            return *held;
        const bool shut = !card_opens(card);
        if (shut && !choice->known[i].shut)
            log_warning("the sound card %s does not open: it is busy, unplugged, or for the group "
                        "audio alone",
                        card->name);
        choice->known[i].shut = shut;
        if (shut)
            choice->known[i].failures = 0;
        else if (choice->known[i].failures < MAX_FAILURES)
            return *card;
    }
    return *held;
}

void card_note_outcome(CardChoice *choice, const Card *card, bool played)
{
    for (size_t i = 0; i < choice->count; i++) {
        if (strcmp(choice->known[i].card.address, card->address) != 0)
            continue;
        choice->known[i].failures = played ? 0 : choice->known[i].failures + 1;
        if (choice->known[i].failures == MAX_FAILURES)
            log_warning("jackd cannot drive the sound card %s", card->name);
    }
}

void card_forget_failures(CardChoice *choice)
{
    for (size_t i = 0; i < choice->count; i++)
        choice->known[i].failures = 0;
}
