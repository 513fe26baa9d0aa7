// Unpacking a whole gzip file in one call of libdeflate, which is two to three times as fast as
// zlib, but can neither stream nor say what is wrong with a file.
#pragma once

#include "io/files/file.h"

// For a gzip stream at `start` whose content has `offset + count` bytes: puts the last `count` of
// them in `bytes`, and verifies the checksum. Beside `bytes` it needs the memory for the file, as
// long as the pages of `bytes` are untouched before the call.
//
// It returns false for any other stream, for one too small to gain or too large, and after any
// failure. The caller then uses an Unpacker, which gives the error if there is one.
bool gunzip_whole(File *file, uint64_t start, size_t offset, void *bytes, size_t count);
