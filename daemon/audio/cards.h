/* The machine's sound cards, as ALSA has them. */
#ifndef DAEMON_AUDIO_CARDS_H
#define DAEMON_AUDIO_CARDS_H

#include <stdbool.h>
#include <stddef.h>

enum { MAX_CARDS = 32, CARD_ADDRESS_SIZE = 32, DEVICE_NAME_SIZE = 256 };

/* One playback device of a card. */
typedef struct {
    char address[CARD_ADDRESS_SIZE]; /* such as "hw:1,0" */
    char name[DEVICE_NAME_SIZE];     /* for people; it holds the address too */
} Card;

/* Those whose names match `wanted`, in ALSA's order but with HDMI last. Returns how many. */
size_t cards_list(const char *wanted, Card cards[MAX_CARDS]);
/* Whether it is there, free, and ours to use. May wait for the hardware. */
bool card_opens(const Card *card);

/* For the name of a card or of one of PipeWire's devices. NULL matches any. */
bool device_matches(const char *name, const char *wanted);
bool device_is_hdmi(const char *name);

/* Whether ALSA's sequencer opens, through which jackd reaches MIDI devices. */
bool cards_have_sequencer(void);

#endif
