// Usage: BRIN_FUZZ_TARGET=NAME fuzz FILE...
// Stands in for libFuzzer, so that any compiler can replay inputs.
#include "fuzz.h"

#include <stdio.h>

int main(int argc, char **argv) {
  static uint8_t data[1 << 20];
  for (int k = 1; k < argc; k++) {
    FILE *file = fopen(argv[k], "rbe");
    if (file == NULL) {
      perror(argv[k]);
      return 1;
    }
    const size_t size = fread(data, 1, sizeof data, file);
    (void)fclose(file);
    (void)fprintf(stderr, "%s\n", argv[k]);
    LLVMFuzzerTestOneInput(data, size);
  }
  return 0;
}
