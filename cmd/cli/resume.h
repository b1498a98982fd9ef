/* --resume: carrying on from the records that an interrupted run left in a file. */
#ifndef CLI_RESUME_H
#define CLI_RESUME_H

#include "dataset/entry.h"

/* All zeros is a run from the start. */
typedef struct {
    const char *path;
    ws_strings names;   /* of the frames that are done, each after its sequence's */
    size_t replay_from; /* where their last sequence starts: tracks are rebuilt from there */
    size_t failures;
} cli_resume;

/* Reads the whole records of `path` and copies them to standard output. If that is the same file,
 * cuts off the torn last line instead. A missing file counts as an empty one. */
ws_status cli_resume_start(const char *path, cli_resume *resume);
/* Fails unless the frame at `position` is the one that the file has there. */
ws_status cli_resume_check(const cli_resume *resume, size_t position, const ws_entry *entry);

#endif
