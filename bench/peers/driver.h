// A driver's side of the protocol in driver.ts, for a native solver of symmetric systems: PROGRAM FOLDER SETTING…
// With -DCOMPLEX they are complex symmetric. The file that includes this one defines the four functions below.
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#ifdef COMPLEX
typedef double complex Number;
#else
typedef double Number;
#endif

/** A's upper triangle with its whole diagonal, by rows and counted from 1, and the right-hand sides. */
typedef struct {
  int n, entries, count;
  int *pointers, *rows, *columns;
  Number *values, *b;
} Problem;

/** Orders and factorises. Returns 0 if it ran out of work space, and will take more the next time. */
static int factorise(const Problem *p, char **settings);
/** x = A⁻¹b for all right-hand sides. */
static void solve(const Problem *p, Number *b, Number *x);
static void release(const Problem *p);
static const char *version(void);

static const double RTOL = 1e-8;
enum { MOST_REFINEMENTS = 20 };

static void fail(const char *message, int code) {
  fprintf(stderr, "%s (%d)\n", message, code);
  exit(1);
}

static void *room(size_t size, size_t count) {
  void *data = calloc(count + 1, size);
  if (!data) fail("Memory ran out", 0);
  return data;
}

static void *take(FILE *file, size_t size, size_t count) {
  void *data = room(size, count);
  if (!file || fread(data, size, count, file) != count) fail("The problem cannot be read", 0);
  return data;
}

static Problem read_problem(void) {
  FILE *file = fopen("problem", "rb");
  int *sizes = take(file, sizeof(int), 4);
  Problem p = {.n = sizes[0], .count = sizes[2]};
  Number *values = take(file, sizeof(Number), sizes[1]);
  p.b = take(file, sizeof(Number), (size_t)p.n * p.count);
  int *pointers = take(file, sizeof(int), p.n + 1), *columns = take(file, sizeof(int), sizes[1]);
  fclose(file);
  size_t most = sizes[1] / 2 + p.n;
  p.pointers = room(sizeof(int), p.n + 1);
  p.rows = room(sizeof(int), most);
  p.columns = room(sizeof(int), most);
  p.values = room(sizeof(Number), most);
  for (int i = 0; i < p.n; i++) {
    int diagonal = p.entries++;
    p.pointers[i] = diagonal + 1;
    p.rows[diagonal] = p.columns[diagonal] = i + 1;
    for (int q = pointers[i]; q < pointers[i + 1]; q++) {
      if (columns[q] < i) continue;
      size_t at = columns[q] == i ? diagonal : p.entries++;
      if (at >= most) fail("A is not symmetric", i);
      p.rows[at] = i + 1;
      p.columns[at] = columns[q] + 1;
      p.values[at] = values[q];
    }
  }
  p.pointers[p.n] = p.entries + 1;
  free(values);
  free(pointers);
  free(columns);
  return p;
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

static double norm(int n, const Number *v) {
  double sum = 0;
  for (int i = 0; i < n; i++) sum += creal(v[i]) * creal(v[i]) + cimag(v[i]) * cimag(v[i]);
  return sqrt(sum);
}

/** R = B − AX. Returns the largest relative residual. */
static double residuals(const Problem *p, const Number *X, Number *R) {
  double worst = 0;
  memcpy(R, p->b, sizeof(Number) * p->n * p->count);
  for (size_t first = 0; first < (size_t)p->n * p->count; first += p->n) {
    const Number *x = X + first;
    Number *r = R + first;
    for (int i = 0; i < p->n; i++) {
      Number sum = p->values[p->pointers[i] - 1] * x[i];
      for (int q = p->pointers[i]; q < p->pointers[i + 1] - 1; q++) {
        sum += p->values[q] * x[p->columns[q] - 1];
        r[p->columns[q] - 1] -= p->values[q] * x[i];
      }
      r[i] -= sum;
    }
    worst = fmax(worst, norm(p->n, r) / norm(p->n, p->b + first));
  }
  return worst;
}

/** Solves into x, and refines while that is needed and helps. Returns the seconds, without the last residual's. */
static double run(const Problem *p, char **settings, Number *x, int *refinements) {
  size_t numbers = (size_t)p->n * p->count;
  double start;
  do {
    puts("run");
    start = now();
  } while (!factorise(p, settings));
  solve(p, p->b, x);
  double seconds = now() - start, before = INFINITY;
  Number *r = room(sizeof(Number), 2 * numbers), *step = r + numbers;
  for (*refinements = 0; *refinements < MOST_REFINEMENTS; ++*refinements) {
    start = now();
    double left = residuals(p, x, r);
    if (left <= RTOL || left >= before) break;
    before = left;
    solve(p, r, step);
    for (size_t k = 0; k < numbers; k++) x[k] += step[k];
    seconds += now() - start;
  }
  free(r);
  release(p);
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
  if (argc < 2 || chdir(argv[1])) fail("usage: PROGRAM FOLDER SETTING…", argc);
  setvbuf(stdout, NULL, _IOLBF, 0);
  Problem p = read_problem();
  size_t numbers = (size_t)p.n * p.count;
  Number *x = room(sizeof(Number), numbers);
  while (getchar() == '\n') {
    int refinements;
    double seconds = run(&p, argv + 2, x, &refinements);
    FILE *file = fopen("x", "wb");
    if (!file || fwrite(x, sizeof(Number), numbers, file) != numbers || fclose(file)) fail("x cannot be written", 0);
    printf("{\"seconds\": %.9f, \"peakBytes\": %ld, \"version\": \"%s\", \"note\": \"%s\"}\n", seconds, peak_bytes(),
           version(), refinements ? "refined" : "");
  }
}
