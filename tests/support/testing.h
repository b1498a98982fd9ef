/* cmocka, and assertions for statuses and doubles. */
#ifndef TESTS_TESTING_H
#define TESTS_TESTING_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/status.h"

/* Ends the test. Unlike cmocka's own, static analysis knows that this does not return. */
_Noreturn void fail_at(const char *file, int line, const char *format, ...) WS_PRINTF(3, 4);

#define assert_ok(call)                                                                            \
    ((call) == WS_OK ? (void)0 : fail_at(__FILE__, __LINE__, "%s", ws_error_text()))
/* The call fails with `status`, and the error's text holds `part`. */
#define assert_fails(call, status, part) check_failure(call, status, part, __FILE__, __LINE__)
#define assert_near(actual, expected, tolerance)                                                   \
    check_near(actual, expected, tolerance, __FILE__, __LINE__)

void check_failure(ws_status actual, ws_status expected, const char *part, const char *file,
                   int line);
void check_near(double actual, double expected, double tolerance, const char *file, int line);

/* The path of `name` in a folder that is removed at exit; valid until the next call. */
const char *scratch_path(const char *name);
/* The same, after writing the bytes there. */
const char *scratch_file(const char *name, const void *data, size_t size);

#endif
