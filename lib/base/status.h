/* How the library reports trouble: a status for the program and a line of detail for the user. */
#ifndef WS_BASE_STATUS_H
#define WS_BASE_STATUS_H

typedef enum {
    WS_OK = 0,
    WS_END,          /* a reader has no more items; not a failure */
    WS_ERR_MEMORY,   /* an allocation failed */
    WS_ERR_IO,       /* the system refused a file */
    WS_ERR_FORMAT,   /* an input is damaged, or is not what it should be */
    WS_ERR_LIMIT,    /* an input is larger than a stated limit */
    WS_ERR_ARGUMENT, /* the caller asked for something impossible; commands exit with 2 */
} ws_status;

enum { WS_ERROR_TEXT_SIZE = 2048 };

#define WS_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

/* Returns from the calling function unless `call` gives WS_OK. */
#define WS_TRY(call)                                                                               \
    do {                                                                                           \
        ws_status ws_tried = (call);                                                               \
        if (ws_tried != WS_OK)                                                                     \
            return ws_tried;                                                                       \
    } while (0)

/* Sets this thread's detail line and yields `status`: `return ws_fail(WS_ERR_FORMAT, "...")`.
 * A macro, so that static analysis sees which status comes back. */
#define ws_fail(status, ...) (ws_set_error_text(__VA_ARGS__), (ws_status)(status))
#define ws_fail_memory() ws_fail(WS_ERR_MEMORY, "out of memory")
/* "PATH: what errno says". */
#define ws_fail_errno(path) (ws_set_error_from_errno(path), WS_ERR_IO)

void ws_set_error_text(const char *format, ...) WS_PRINTF(1, 2);
void ws_set_error_from_errno(const char *path);

/* The detail of this thread's last failure, valid until its next one. */
const char *ws_error_text(void);

/* If `status` is a failure, puts "CONTEXT: " before the detail line. Returns `status`. */
static inline ws_status ws_in_context(ws_status status, const char *context)
{
    if (status > WS_END)
        ws_set_error_text("%s: %s", context, ws_error_text());
    return status;
}

/* Tells the user of something that is no failure, such as a unit inferred from evidence.
 * Notices go to the handler, from any thread, and are dropped when there is none. */
void ws_notice(const char *format, ...) WS_PRINTF(1, 2);
/* Call before starting threads. */
void ws_set_notice_handler(void (*handler)(const char *text));

#endif
