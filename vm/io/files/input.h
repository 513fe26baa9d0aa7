// The content of a file, unpacked where it is compressed. The errors give the cause alone, and the
// caller adds the path.
#pragma once

#include "io/files/unpacker.h"

enum { INPUT_HEAD = 1024 };

typedef struct Input Input;

// Knows gzip by its mark. Refuses a folder and an empty file.
Input *input_open(const char *path);
Input *input_open_in(int folder, const char *name);

// The part of a file from `start` on, with no head. Takes over `file`, which may be NULL. `codec`
// is NULL for plain bytes. With `exact`, the content must end where it is expected to.
Input *input_within(File *file, uint64_t start, const Codec *codec, bool exact);

Input *input_share(Input *input);
void input_close(Input *input);

File *input_file(const Input *input);

// Whether any place is as quick to read as any other, by all threads at once.
bool input_has_random_access(const Input *input);

// The first bytes of the content, INPUT_HEAD of them unless it is shorter. Consumes nothing.
const uint8_t *input_head(const Input *input, size_t *length);

// Announces that the content has at least `length` bytes. Fails at once where the file is too small
// for that, so that a false header takes no memory.
bool input_expect(Input *input, uint64_t length);

// Whether only unpacking could show that so few bytes hold what is expected.
bool input_ratio_is_suspect(const Input *input);

bool input_read_at(Input *input, uint64_t position, void *bytes, size_t count);

// Goes on from the last call, or from the start.
bool input_read(Input *input, void *bytes, size_t count);

// Both read on to the end of a compressed file, where its checksum is. They refuse one that goes on
// far beyond what is expected.
bool input_measure(Input *input, uint64_t *length);
bool input_verify(Input *input);

// Fails with the usual sentence if the content `verb`, such as "holds", too few bytes.
bool input_suffices(uint64_t promised, const char *verb, uint64_t held);
