/* The plain way to read a real coordinate Matrix Market file. Prints seconds, CPU seconds and a checksum. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int argc, char **argv) {
  double start = now(CLOCK_MONOTONIC), cpuStart = now(CLOCK_PROCESS_CPUTIME_ID);
  FILE *file = argc == 2 ? fopen(argv[1], "r") : NULL;
  char line[1025];
  do {
    if (!file || !fgets(line, sizeof line, file)) return 1;
  } while (line[0] == '%');
  long rows, cols, count;
  if (sscanf(line, "%ld %ld %ld", &rows, &cols, &count) != 3) return 1;
  int *i = malloc(count * sizeof *i), *j = malloc(count * sizeof *j);
  double *values = malloc(count * sizeof *values);
  if (!i || !j || !values) return 1;
  for (long p = 0; p < count; p++) {
    if (fscanf(file, "%d %d %lg", &i[p], &j[p], &values[p]) != 3) return 1;
  }
  double seconds = now(CLOCK_MONOTONIC) - start, cpu = now(CLOCK_PROCESS_CPUTIME_ID) - cpuStart;
  double checksum = 0;
  for (long p = 0; p < count; p++) checksum += values[p] * (i[p] + 2.0 * j[p]);
  printf("{\"seconds\": %g, \"cpu\": %g, \"checksum\": %.17g}\n", seconds, cpu, checksum);
  return 0;
}
