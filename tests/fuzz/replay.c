/* Runs the fuzzer's target on the files given, and prints those that it refuses. */
#include "target.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    static uint8_t data[1 << 16];
    for (int i = 1; i < argc; i++) {
        FILE *file = fopen(argv[i], "re");
        if (!file)
            return 1;
        if (!read_bytes(data, fread(data, 1, sizeof data, file)))
            puts(argv[i]);
        fclose(file);
    }
    return 0;
}
