// Times MUMPS on a symmetric system: mumps FOLDER ORDERING REFINEMENTS. The protocol is described in driver.ts.
// With -DCOMPLEX the system is complex symmetric.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#ifdef COMPLEX
#include <zmumps_c.h>
typedef ZMUMPS_COMPLEX Number;
typedef ZMUMPS_STRUC_C Instance;
#define mumps zmumps_c
#else
#include <dmumps_c.h>
typedef double Number;
typedef DMUMPS_STRUC_C Instance;
#define mumps dmumps_c
#endif

#define ICNTL(i) icntl[(i) - 1]

enum { START = -1, END = -2, ANALYSE_FACTORISE_SOLVE = 6, INDEFINITE = 2, WORLD = -987654 };

/** A's lower triangle as triplets counted from 1, and the right-hand sides. */
typedef struct {
  int n, entries, count;
  int *rows, *columns;
  Number *values, *b;
} Problem;

static void fail(const char *message, int code) {
  fprintf(stderr, "%s (%d)\n", message, code);
  exit(1);
}

static void *take(FILE *file, size_t size, size_t count) {
  void *data = malloc(size * count + 1);
  if (!file || !data || fread(data, size, count, file) != count) fail("The problem cannot be read", 0);
  return data;
}

static Problem read_problem(void) {
  FILE *file = fopen("problem", "rb");
  int *sizes = take(file, sizeof(int), 4);
  Problem p = {.n = sizes[0], .count = sizes[2]};
  p.values = take(file, sizeof(Number), sizes[1]);
  p.b = take(file, sizeof(Number), (size_t)p.n * p.count);
  int *pointers = take(file, sizeof(int), p.n + 1);
  p.columns = take(file, sizeof(int), sizes[1]);
  p.rows = malloc(sizeof(int) * sizes[1] + 1);
  for (int i = 0; i < p.n; i++) {
    for (int q = pointers[i]; q < pointers[i + 1]; q++) {
      if (p.columns[q] > i) continue;
      p.rows[p.entries] = i + 1;
      p.columns[p.entries] = p.columns[q] + 1;
      p.values[p.entries++] = p.values[q];
    }
  }
  fclose(file);
  return p;
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

/** Solves into x with `spare` per cent of extra work space. Returns the seconds, or -1 if that space ran out. */
static double solve(const Problem *p, Number *x, int ordering, int refinements, int spare) {
  memcpy(x, p->b, sizeof(Number) * p->n * p->count);
  double start = now();
  Instance id = {.job = START, .par = 1, .sym = INDEFINITE, .comm_fortran = WORLD};
  mumps(&id);
  id.ICNTL(1) = id.ICNTL(2) = id.ICNTL(3) = id.ICNTL(4) = 0;
  id.ICNTL(7) = ordering;
  id.ICNTL(10) = -refinements;
  id.ICNTL(14) = spare;
  id.n = id.lrhs = p->n;
  id.nnz = p->entries;
  id.irn = p->rows;
  id.jcn = p->columns;
  id.a = p->values;
  id.nrhs = p->count;
  id.rhs = x;
  id.job = ANALYSE_FACTORISE_SOLVE;
  mumps(&id);
  double seconds = now() - start;
  int status = id.infog[0];
  id.job = END;
  mumps(&id);
  if (status == -8 || status == -9) return -1;
  if (status < 0) fail("MUMPS reports an error", status);
  return seconds;
}

static long peak_bytes(void) {
  FILE *file = fopen("/proc/self/status", "r");
  char line[256];
  long kibibytes = 0;
  while (file && fgets(line, sizeof line, file)) sscanf(line, "VmHWM: %ld", &kibibytes);
  if (file) fclose(file);
  return 1024 * kibibytes;
}

int main(int argc, char **argv) {
  if (argc != 4 || chdir(argv[1])) fail("usage: mumps FOLDER ORDERING REFINEMENTS", argc);
  setvbuf(stdout, NULL, _IOLBF, 0);
  Problem p = read_problem();
  size_t numbers = (size_t)p.n * p.count;
  Number *x = malloc(sizeof(Number) * numbers + 1);
  double best = 1e300, total = 0;
  long peak = 0;
  for (int runs = 0, spare = 30; runs < 20 && total < 1;) {
    puts("run");
    double seconds = solve(&p, x, atoi(argv[2]), atoi(argv[3]), spare);
    if (seconds < 0) {
      if ((spare *= 3) > 100000) fail("MUMPS runs out of work space", spare);
      continue;
    }
    if (runs++ == 0) peak = peak_bytes();
    total += seconds;
    if (seconds < best) best = seconds;
  }
  FILE *file = fopen("x", "wb");
  if (!file || fwrite(x, sizeof(Number), numbers, file) != numbers || fclose(file)) fail("x cannot be written", 0);
  printf("{\"seconds\": %.9f, \"peakBytes\": %ld, \"version\": \"%s\"}\n", best, peak, MUMPS_VERSION);
}
