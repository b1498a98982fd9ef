/* Builds a file into the program, as `name` (followed by a zero) and `name_end`. The path is from
 * the project's root; a .mk file beside the source makes the object depend on it. */
#ifndef WS_BASE_EMBED_H
#define WS_BASE_EMBED_H

// clang-format off
#define WS_EMBED(name, path)                                            \
    __asm__(".pushsection .rodata." #name ", \"a\"\n.balign 16\n"       \
            #name ":\n.incbin \"" path "\"\n"                           \
            #name "_end:\n.byte 0\n.popsection");                       \
    __attribute__((visibility("hidden"))) extern const char name[], name##_end[] /* NOLINT */
// clang-format on

#endif
