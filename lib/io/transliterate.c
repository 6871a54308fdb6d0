#include "io/transliterate.h"

#include "base/common.h"
#include "base/text.h"

#include <stdio.h>
#include <string.h>

/* The spellings of the code points from `first` up to `end`, each followed by a space. */
typedef struct {
    uint32_t first;
    uint32_t end;
    const char *spellings;
} Alphabet;

static const Alphabet alphabets[] = {
    {0xC0, 0x180,
     "A A A A A A Ae C E E E E I I I I D N O O O O O _ O U U U U Y Th ss a a a a a a ae c e e "
     "e e i i i i d n o o o o o _ o u u u u y th y A a A a A a C c C c C c C c D d D d E e E e "
     "E e E e E e G g G g G g G g H h H h I i I i I i I i I i Ij ij J j K k k L l L l L l L l "
     "L l N n N n N n n Ng ng O o O o O o Oe oe R r R r R r S s S s S s S s T t T t _ _ U u U "
     "u U u U u U u U u W w Y y Y Z z Z z Z z s "},
    {0x218, 0x21C, "S s T t "},
    {0x386, 0x3CF,
     "A _ E I I _ O _ Y O i A V G D E Z I Th I K L M N X O P R _ S T Y F Ch Ps O I Y a e i i y "
     "a v g d e z i th i k l m n x o p r s s t y f ch ps o i y o y o "},
    {0x400, 0x460,
     "E E Dj G Ye Dz I Yi J Lj Nj C K I U Dz A B V G D E Zh Z I Y K L M N O P R S T U F Kh Ts "
     "Ch Sh Shch ' Y ' E Yu Ya a b v g d e zh z i y k l m n o p r s t u f kh ts ch sh shch ' y "
     "' e yu ya e e dj g ye dz i yi j lj nj c k i u dz "},
};

/* Reads one character. A byte that begins none in UTF-8 stands for itself, as in Latin-1. */
static uint32_t next_character(const char **at, const char *end)
{
    uint32_t code = 0;
    const size_t length = tx_utf8_decode(*at, (size_t)(end - *at), &code);
    *at += length;
    return length ? code : (unsigned char)*(*at)++;
}

/* The spelling ends at a space. "_" parts two words, and "'" stands for nothing. */
static const char *spell(uint32_t code, char room[2])
{
    const bool is_accent = code >= 0x300 && code < 0x370; /* macOS keeps them apart */
    if (is_accent || code == '\'' || code == 0x2019)
        return "' ";
    const uint32_t lower = code | 0x20;
    if ((lower >= 'a' && lower <= 'z') || (code >= '0' && code <= '9') || code == '-') {
        room[0] = (char)code;
        room[1] = ' ';
        return room;
    }
    for (size_t i = 0; i < TX_COUNT(alphabets); i++) {
        if (code < alphabets[i].first || code >= alphabets[i].end)
            continue;
        const char *spelling = alphabets[i].spellings;
        for (uint32_t skipped = alphabets[i].first; skipped < code; skipped++)
            spelling = strchr(spelling, ' ') + 1;
        return spelling;
    }
    return "_ ";
}

void tx_name_from_text(const char *text, size_t length, const char *fallback,
                       char name[TX_NAME_SIZE])
{
    const char *end = text + length;
    size_t used = 0;
    while (text < end) {
        char room[2];
        for (const char *letter = spell(next_character(&text, end), room); *letter != ' ';
             letter++) {
            const bool is_spare_gap = *letter == '_' && (used == 0 || name[used - 1] == '_');
            if (*letter != '\'' && !is_spare_gap && used < TX_NAME_SIZE - 1)
                name[used++] = *letter;
        }
    }
    if (used > 0 && name[used - 1] == '_')
        used--;
    name[used] = '\0';
    if (used == 0)
        snprintf(name, TX_NAME_SIZE, "%s", fallback);
}

void tx_name_number(char name[TX_NAME_SIZE], unsigned number)
{
    const size_t room = TX_NAME_SIZE - 1 - (size_t)snprintf(NULL, 0, "-%u", number);
    const size_t kept = strnlen(name, room);
    snprintf(name + kept, TX_NAME_SIZE - kept, "-%u", number);
}
