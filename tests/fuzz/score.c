/* A score is refused with its name and line, or has its cues in order and within its length. */
#include "control/score/score.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static TxServer *server;
    if (!server)
        server = tx_server_new(NULL, NULL);
    char *text = decoded(bytes, size);
    if (!text)
        return 0;
    TxScore score = {0};
    TxError error = {""};
    TxStatus status = tx_score_parse(text, "name", &score, &error);
    if (status == TX_OK)
        status = tx_score_check(&score, server, "name", &error);
    must(status == TX_OK ? isfinite(score.length_s) : strncmp(error.text, "name:", 5) == 0);
    double time_s = 0;
    for (size_t i = 0; status == TX_OK && i < score.cues.count; i++) {
        must(score.cues.items[i].time_s >= time_s);
        time_s = score.cues.items[i].time_s;
        must(time_s <= score.length_s);
    }
    tx_score_clear(&score);
    free(text);
    return 0;
}
