// NTL's mat_GF2 as the solver `ntl`. `make rivals` builds it.
#include <NTL/mat_GF2.h>
#include <NTL/version.h>
#include <gf2bench.h>

#include <cstring>

static_assert(NTL_BITS_PER_LONG == 64, "rows are copied a word at a time");

namespace {

struct State {
    NTL::mat_GF2 a, b, x;
    long rank = 0;
};

State &of(void *state) { return *static_cast<State *>(state); }

void load(NTL::mat_GF2 &to, const gf2bench_matrix &from) {
    to.SetDims(from.rows, from.cols);
    for (long i = 0; i < from.rows; i++)
        std::memcpy(to[i].rep.elts(), from.words + i * from.stride, 8 * from.stride);
}

const char *prepare(const gf2bench_problem *problem, void **state) {
    auto *s = new State;
    load(s->a, problem->a);
    load(s->b, problem->b);
    // NTL's kernel is of the x with x A = 0, so its user would hold the transpose.
    if (problem->op == GF2BENCH_NULLSPACE) s->a = transpose(s->a);
    *state = s;
    return nullptr;
}

// For `solve`, which takes one right side: the columns of B and of X are held as rows.
const char *prepare_columns(const gf2bench_problem *problem, void **state) {
    prepare(problem, state);
    State &s = of(*state);
    s.b = transpose(s.b);
    s.x.SetDims(s.b.NumRows(), s.a.NumCols());
    return nullptr;
}

void run_gauss(void *state) { of(state).rank = gauss(of(state).a); }

void run_gauss_transposed(void *state) {
    State &s = of(state);
    transpose(s.x, s.a);
    s.rank = gauss(s.x);
}

void run_kernel(void *state) {
    State &s = of(state);
    kernel(s.x, s.a);
    s.rank = s.a.NumRows() - s.x.NumRows();
}

void run_mul(void *state) { mul(of(state).x, of(state).a, of(state).b); }

void run_inv(void *state) {
    NTL::GF2 determinant;  // without it, a singular matrix is a fatal error
    inv(determinant, of(state).x, of(state).a);
}

void run_inv_mul(void *state) {
    State &s = of(state);
    run_inv(state);
    if (s.x.NumRows()) s.x *= s.b;
}

void run_solve(void *state) {
    State &s = of(state);
    NTL::GF2 determinant;
    for (long j = 0; j < s.b.NumRows(); j++) solve(determinant, s.a, s.x[j], s.b[j]);
}

int64_t rank(void *state) { return of(state).rank; }

void result(void *state, gf2bench_matrix *answer) {
    const NTL::mat_GF2 &x = of(state).x;
    for (long i = 0; i < x.NumRows(); i++)
        std::memcpy(answer->words + i * answer->stride, x[i].rep.elts(), 8 * answer->stride);
}

void result_columns(void *state, gf2bench_matrix *answer) {
    of(state).x = transpose(of(state).x);
    result(state, answer);
}

void release(void *state) { delete &of(state); }

constexpr gf2bench_solver way(const char *name, uint32_t ops, void (*run)(void *),
                              bool by_columns = false) {
    gf2bench_solver solver{};
    solver.name = "ntl";
    solver.ops = ops;
    solver.prepare = by_columns ? prepare_columns : prepare;
    solver.run = run;
    solver.rank = rank;
    solver.result = by_columns ? result_columns : result;
    solver.free = release;
    solver.build = "NTL " NTL_VERSION;
    solver.computes = "an echelon form (gauss on mat_GF2)";
    solver.way = name;
    solver.needs_invertible = GF2BENCH_SOLVE;
    return solver;
}

const gf2bench_solver solvers[] = {
    way("gauss", GF2BENCH_DECOMPOSE | GF2BENCH_RANK, run_gauss),
    way("gauss of Aᵀ", GF2BENCH_RANK, run_gauss_transposed),
    way("kernel", GF2BENCH_NULLSPACE, run_kernel),
    way("mul", GF2BENCH_MATMUL, run_mul),
    way("inv", GF2BENCH_INVERSE, run_inv),
    way("inv, mul", GF2BENCH_SOLVE, run_inv_mul),
    way("solve", GF2BENCH_SOLVE, run_solve, true),
};

}  // namespace

GF2BENCH_PLUGIN(solvers)
