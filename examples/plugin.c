/* cc -O3 -shared -fPIC -I"$(python -m gf2bench.impls.solvers)" plugin.c -o libmine.so */
#include <gf2bench.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int64_t rows, cols, stride, rank;
    int reduce; /* clear above the pivots too */
    uint64_t words[];
} State;

/* Before every repeat; not timed. */
static const char *prepare(const gf2bench_problem *problem, void **state) {
    const gf2bench_matrix *a = &problem->a;
    size_t bytes = a->rows * a->stride * sizeof(uint64_t);
    State *s = malloc(sizeof(State) + bytes);
    if (!s) return "out of memory";
    *s = (State){a->rows, a->cols, a->stride, 0, problem->op == GF2BENCH_RREF};
    memcpy(s->words, a->words, bytes);
    *state = s;
    return NULL;
}

static void add(uint64_t *restrict to, const uint64_t *restrict from, int64_t words) {
    for (int64_t q = 0; q < words; q++) to[q] ^= from[q];
}

/* The only timed step. */
static void run(void *state) {
    State *s = state;
    const int64_t rows = s->rows, stride = s->stride;
    for (int64_t j = 0; j < s->cols && s->rank < rows; j++) {
        uint64_t *column = s->words + j / 64, bit = (uint64_t)1 << j % 64;
        int64_t top = s->rank, pivot = top, words = stride - j / 64;
        while (pivot < rows && !(column[pivot * stride] & bit)) pivot++;
        if (pivot == rows) continue;
        if (pivot != top) add(column + top * stride, column + pivot * stride, words);
        for (int64_t i = s->reduce ? 0 : top + 1; i < rows; i++)
            if (i != top && column[i * stride] & bit)
                add(column + i * stride, column + top * stride, words);
        s->rank++;
    }
}

static int64_t rank(void *state) { return ((State *)state)->rank; }

static void result(void *state, gf2bench_matrix *answer) {
    memcpy(answer->words, ((State *)state)->words, answer->rows * answer->stride * sizeof(uint64_t));
}

static const gf2bench_solver solvers[] = {{
    .name = "c-gauss",
    .ops = GF2BENCH_DECOMPOSE | GF2BENCH_RANK | GF2BENCH_RREF,
    .prepare = prepare,
    .run = run,
    .rank = rank,
    .result = result,
    .free = free,
    .computes = "an echelon form, a pivot at a time",
}};

GF2BENCH_PLUGIN(solvers)
