/* Plays the sources that the command line names, with the random seed of the options. */
#ifndef DAEMON_CONFIG_COMMAND_LINE_SOURCES_H
#define DAEMON_CONFIG_COMMAND_LINE_SOURCES_H

#include "daemon/daemon.h"

extern const Service sources_service;

#endif
