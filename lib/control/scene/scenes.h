/* Scenes: named sets of settings, under /scene/S. */
#ifndef TX_CONTROL_SCENE_SCENES_H
#define TX_CONTROL_SCENE_SCENES_H

#include "control/scene/snapshot.h"

enum {
    TX_MAX_SCENES = 256,
    TX_MAX_SCENE_SETTINGS = 100000, /* in all scenes together, so that the state can be saved */
};

typedef struct {
    char name[TX_NAME_SIZE];
    TxSetting *settings;
    TxSnapshot content;
} TxScene;

/* `recalling` is called before each recall. */
TxStatus tx_scenes_add_addresses(TxServer *server, void (*recalling)(TxServer *server),
                                 TxError *error);

/* The nth scene, or NULL after the last. */
const TxScene *tx_scene_at(const TxServer *server, size_t n);
/* Finds one that holds something. A failure names the nearest. */
TxStatus tx_scene_find(const TxServer *server, const char *name, const TxScene **scene,
                       TxError *error);
/* Whether it speaks for all voices, so that what it lacks is at its default or does not exist. */
bool tx_scene_is_whole(const TxScene *scene);

/* Goes to where recalling one scene after another would lead, with the fade of the last or else
 * `at_once`. */
TxStatus tx_scenes_recall(TxServer *server, uint64_t sender, const TxScene *const *scenes,
                          size_t count, bool at_once, TxError *error);

/* Makes the scene if need be, and takes over `content`, even on failure. */
TxStatus tx_scene_define(TxServer *server, const char *name, TxSnapshot *content, TxError *error);

#endif
