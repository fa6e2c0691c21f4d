// Times MUMPS. A setting is ICNTL(i)=VALUE or CNTL(i)=VALUE.
#include "driver.h"

#ifdef COMPLEX
#include <zmumps_c.h>
static ZMUMPS_STRUC_C id;
#define mumps zmumps_c
#else
#include <dmumps_c.h>
static DMUMPS_STRUC_C id;
#define mumps dmumps_c
#endif

#define ICNTL(i) icntl[(i) - 1]

enum { START = -1, END = -2, SOLVE = 3, ANALYSE_AND_FACTORISE = 4, INDEFINITE = 2, WORLD = -987654 };

/** Per cent of extra work space. */
static int spare = 30;

static int perform(int job) {
  id.job = job;
  mumps(&id);
  return id.infog[0];
}

static int factorise(const Problem *p, char **settings) {
  memset(&id, 0, sizeof id);
  id.par = 1;
  id.sym = INDEFINITE;
  id.comm_fortran = WORLD;
  perform(START);
  id.ICNTL(1) = id.ICNTL(2) = id.ICNTL(3) = id.ICNTL(4) = 0;
  id.ICNTL(14) = spare;
  for (; *settings; settings++) {
    int i;
    double value;
    if (sscanf(*settings, "ICNTL(%d)=%lf", &i, &value) == 2) id.ICNTL(i) = value;
    else if (sscanf(*settings, "CNTL(%d)=%lf", &i, &value) == 2) id.cntl[i - 1] = value;
    else fail(*settings, 0);
  }
  id.n = id.lrhs = p->n;
  id.nnz = p->entries;
  id.irn = p->rows;
  id.jcn = p->columns;
  id.a = (void *)p->values;
  int status = perform(ANALYSE_AND_FACTORISE);
  if (status >= 0) return 1;
  if ((status != -8 && status != -9) || (spare *= 3) > 100000) fail("MUMPS cannot factorise", status);
  release(p);
  return 0;
}

static void solve(const Problem *p, Number *b, Number *x) {
  id.nrhs = p->count;
  id.rhs = memcpy(x, b, sizeof(Number) * p->n * p->count);
  if (perform(SOLVE) < 0) fail("MUMPS cannot solve", id.infog[0]);
}

static void release(const Problem *p) { perform(END); }

static const char *version(void) { return MUMPS_VERSION; }
