// Times MKL's PARDISO. A setting is iparm(i)=VALUE, with i counted from 1.
#include "driver.h"

#include <mkl.h>

#ifdef COMPLEX
static const MKL_INT TYPE = 6;
#else
static const MKL_INT TYPE = -2;
#endif

enum { RELEASE = -1, ANALYSE_AND_FACTORISE = 12, SOLVE = 33 };

static void *handle[64];
static MKL_INT iparm[64];

static void perform(MKL_INT phase, const Problem *p, Number *b, Number *x) {
  MKL_INT one = 1, silent = 0, error;
  pardiso(handle, &one, &one, &TYPE, &phase, &p->n, p->values, p->pointers, p->columns, NULL, &p->count, iparm, &silent,
          b, x, &error);
  if (error) fail("PARDISO reports an error", error);
}

static int factorise(const Problem *p, char **settings) {
  pardisoinit(handle, &TYPE, iparm);
  // The driver refines where that is needed, and nobody asks for the factor's size or flops.
  iparm[7] = iparm[17] = iparm[18] = 0;
  for (; *settings; settings++) {
    int i, value;
    if (sscanf(*settings, "iparm(%d)=%d", &i, &value) != 2) fail(*settings, 0);
    iparm[i - 1] = value;
  }
  perform(ANALYSE_AND_FACTORISE, p, NULL, NULL);
  return 1;
}

static void solve(const Problem *p, Number *b, Number *x) { perform(SOLVE, p, b, x); }

static void release(const Problem *p) { perform(RELEASE, p, NULL, NULL); }

static const char *version(void) {
  static char text[32];
  MKLVersion mkl;
  mkl_get_version(&mkl);
  snprintf(text, sizeof text, "%d.%d", mkl.MajorVersion, mkl.UpdateVersion);
  return text;
}
