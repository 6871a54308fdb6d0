/* The parts of the daemon, in the order in which they start. */
#include "daemon/audio/audio.h"
#include "daemon/audio/capture.h"
#include "daemon/audio/jackd.h"
#include "daemon/audio/recorder.h"
#include "daemon/config/command_line_sources.h"
#include "daemon/config/config.h"
#include "daemon/controllers/controllers.h"
#include "daemon/heap_trim.h"
#include "daemon/http/http.h"
#include "daemon/osc/help.h"
#include "daemon/osc/peer.h"
#include "daemon/osc/subscriptions.h"
#include "daemon/osc/tcp.h"
#include "daemon/osc/udp.h"
#include "daemon/state/state.h"
#include "daemon/supervision.h"

const Service *const services[] = {
    /* A bad config ends the daemon before it has done anything. */
    &config_service,
    /* Sockets come first, so that a second daemon on the same port ends before it does harm. */
    &peers_service,
    &udp_service,
    &tcp_service,
    &http_service,
    &subscriptions_service,
    &help_service,
    &heap_service,
    &controllers_service,
    /* JACK's rate is known before anything loads. */
    &audio_service,
    &jackd_service,
    &recorder_service,
    &state_service,
    &capture_service,
    /* The command line has the last word. */
    &sources_service,
    &supervision_service,
    NULL,
};
