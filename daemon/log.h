/* Lines on standard error, for a terminal or the journal. Any thread but the audio thread may log.
 * Each line is made plain text. Lines are counted and left out, never waited for, when they come
 * too fast or nobody reads them. */
#ifndef DAEMON_LOG_H
#define DAEMON_LOG_H

/* Each kind has its own rate limit, so that a flood of one hides none of the others. */
typedef enum {
    LINE_ERROR,
    LINE_WARNING,
    LINE_INFO,
    LINE_REFUSAL, /* whatever a peer can cause at will */
    LINE_KINDS,
} LineKind;

void log_line(LineKind kind, const char *format, ...) __attribute__((format(printf, 2, 3)));

#define log_error(...) log_line(LINE_ERROR, __VA_ARGS__)
#define log_warning(...) log_line(LINE_WARNING, __VA_ARGS__)
#define log_info(...) log_line(LINE_INFO, __VA_ARGS__)
#define log_refusal(...) log_line(LINE_REFUSAL, __VA_ARGS__)

/* Now and then, says how many lines were left out. For the control thread. */
void log_catch_up(void);

#endif
