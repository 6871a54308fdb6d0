/* Which sound card a jackd of our own should have: the best that opens, and that it can drive. */
#ifndef DAEMON_AUDIO_CARD_CHOICE_H
#define DAEMON_AUDIO_CARD_CHOICE_H

#include "daemon/audio/cards.h"

/* Starts zeroed. */
typedef struct {
    struct {
        Card card;
        int failures; /* of jackd on it, since it was last away or played */
        bool shut;    /* the log has said that it does not open */
    } known[MAX_CARDS];
    size_t count;
} CardChoice;

/* Tries the cards that match `wanted`, which may wait for the hardware. Gives the first that will
 * do, or else `held`, which is not tried and may have an empty address. */
Card card_choose(CardChoice *choice, const char *wanted, const Card *held);
/* Notes whether jackd got as far as playing on a card. */
void card_note_outcome(CardChoice *choice, const Card *card, bool played);
void card_forget_failures(CardChoice *choice);

#endif
