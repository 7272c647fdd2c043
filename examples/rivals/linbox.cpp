// LinBox's sparse elimination, GaussDomain<GF2>, as the solver `linbox`. `make rivals` builds it.
#include <gf2bench.h>
#include <linbox/linbox-config.h>
// After its configuration.
#include <linbox/algorithms/gauss-gf2.h>

#include <vector>

namespace {

using LinBox::GF2;
using Gauss = LinBox::GaussDomain<GF2>;
using Vector = LinBox::BlasVector<GF2>;

const GF2 field;

struct State {
    Gauss::Matrix a;
    std::vector<Vector> b, x;  // columns
    size_t rank = 0;
};

State &of(void *state) { return *static_cast<State *>(state); }

const char *prepare(const gf2bench_problem *problem, void **state) {
    const gf2bench_matrix &a = problem->a, &b = problem->b;
    auto *s = new State{{field, size_t(a.rows), size_t(a.cols)}, {}, {}};
    for (int64_t i = 0; i < a.rows; i++) {
        s->a[i].reserve(a.starts[i + 1] - a.starts[i]);
        for (int64_t k = a.starts[i]; k < a.starts[i + 1]; k++) s->a[i].push_back(a.columns[k]);
    }
    for (int64_t j = 0; j < b.cols; j++) {
        s->x.emplace_back(field, a.cols);
        s->b.emplace_back(field, b.rows);
        for (int64_t i = 0; i < b.rows; i++)
            s->b[j][i] = b.words[i * b.stride + j / 64] >> j % 64 & 1;
    }
    *state = s;
    return nullptr;
}

void run_rank(void *state) { Gauss(field).rankInPlace(of(state).rank, of(state).a); }

void run_rank_transposed(void *state) {
    State &s = of(state);
    Gauss::Matrix transposed(field, s.a.coldim(), s.a.rowdim());
    for (size_t i = 0; i < s.a.rowdim(); i++)
        for (size_t j : s.a[i]) transposed[j].push_back(i);
    Gauss(field).rankInPlace(s.rank, transposed);
}

// `solveInPlace` takes one right side. These are its two steps, with the first done only once.
void run_solve(void *state) {
    State &s = of(state);
    const size_t rows = s.a.rowdim(), cols = s.a.coldim();
    const Gauss gauss(field);
    Gauss::Matrix lower(field, rows, rows);
    LinBox::Permutation<GF2> q(field, rows), p(field, cols);
    GF2::Element determinant;
    gauss.QLUPin(s.rank, determinant, q, lower, s.a, p, rows, cols);
    for (size_t j = 0; j < s.b.size(); j++) {
        Vector work(field, cols);
        gauss.solve(s.x[j], work, s.rank, q, lower, s.a, p, s.b[j]);
    }
}

int64_t rank(void *state) { return of(state).rank; }

void result(void *state, gf2bench_matrix *answer) {
    const std::vector<Vector> &x = of(state).x;
    for (int64_t j = 0; j < answer->cols; j++)
        for (int64_t i = 0; i < answer->rows; i++)
            answer->words[i * answer->stride + j / 64] |= uint64_t(bool(x[j][i])) << j % 64;
}

void release(void *state) { delete &of(state); }

constexpr gf2bench_solver way(const char *name, uint32_t ops, void (*run)(void *)) {
    gf2bench_solver solver{};
    solver.name = "linbox";
    solver.ops = ops;
    solver.input = GF2BENCH_CSR;
    solver.prepare = prepare;
    solver.run = run;
    solver.rank = rank;
    solver.result = result;
    solver.free = release;
    solver.build = "LinBox " __LINBOX_VERSION;
    solver.computes = "the rank, by sparse elimination (GaussDomain<GF2>)";
    solver.way = name;
    return solver;
}

const gf2bench_solver solvers[] = {
    way("rankInPlace", GF2BENCH_DECOMPOSE | GF2BENCH_RANK, run_rank),
    way("rankInPlace of Aᵀ", GF2BENCH_RANK, run_rank_transposed),
    way("QLUPin", GF2BENCH_SOLVE, run_solve),
};

}  // namespace

GF2BENCH_PLUGIN(solvers)
