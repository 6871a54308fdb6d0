/* A model file is refused with a reason, or gives a model that can be written and read again. */
#include "engines/statistical/model/model.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static TxModel model;
    char *text = decoded(bytes, size);
    if (!text)
        return 0;
    TxError error = {""};
    if (tx_model_read(text, &model, &error) == TX_OK) {
        char *written = tx_model_write(&model);
        must(written && tx_model_read(written, &model, NULL) == TX_OK);
        free(written);
    } else {
        must(*error.text);
    }
    free(text);
    return 0;
}
