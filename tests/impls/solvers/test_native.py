import ctypes
import shutil
import subprocess
import sys
from pathlib import Path

import oracle
import pytest
from solver_problems import answer_of, assert_every_way_right

from gf2bench.impls import BitMatrix
from gf2bench.impls.solvers import native, native_interface
from gf2bench.impls.solvers.native import native_solvers
from gf2bench.impls.solvers.solver import OPERATIONS, Refusal

INCLUDE = Path(native.__file__).parent

# It counts its states, and gives the number of times that one was run as its rank.
COUNTING = """
#include <gf2bench.h>
#include <stdlib.h>
int alive;
const char *prepare(const gf2bench_problem *p, void **state) {
    if (p->a.rows == 13) return "13 rows";
    *state = calloc(1, 8), alive++;
    return NULL;
}
void run(void *state) { ++*(int64_t *)state; }
int64_t rank(void *state) { return *(int64_t *)state; }
void release(void *state) { free(state), alive--; }
const char *absent(void) { return "no such processor"; }
#define STEPS .prepare = prepare, .run = run, .rank = rank, .free = release
#define MINE .name = "mine", .ops = GF2BENCH_RANK, STEPS
"""


@pytest.fixture
def compile_c(tmp_path, missing):
    compiler = shutil.which("cc") or missing("there is no C compiler")

    def build(source):
        path = tmp_path / "libmine.so"
        flags = ["-std=c99", "-Wall", "-Werror", "-shared", "-fPIC", f"-I{INCLUDE}", "-xc", "-"]
        subprocess.run([compiler, *flags, "-o", path], input=source, text=True, check=True)
        return path

    return build


def listing(entries):
    return f"{COUNTING} const gf2bench_solver all[] = {{{entries}}}; GF2BENCH_PLUGIN(all)"


def test_the_c_example_is_right(compile_c, root):
    source, page = (root / "examples/plugin.c").read_text(), (root / "docs/plugins.md").read_text()
    assert source.endswith(page.split("```c\n")[1].partition("```")[0])
    (solver,) = native_solvers(compile_c(source))
    assert (solver.name, solver.ops) == ("c-gauss", ("decompose", "rank", "rref"))
    for op in solver.ops:
        assert_every_way_right(solver, op)


@pytest.mark.parametrize(
    ("name", "header", "ops"),
    [
        ("ntl", "NTL/mat_GF2.h", set(OPERATIONS) - {"rref"}),
        ("linbox", "linbox/algorithms/gauss-gf2.h", {"decompose", "rank", "solve"}),
    ],
)
def test_every_way_of_a_debian_rival_is_right_and_is_in_the_docs(name, header, ops, root, missing):
    if not (shutil.which("g++") and Path("/usr/include", header).exists()):
        missing(f"g++ or lib{name}-dev is not installed")
    subprocess.run(["make", "-C", root, f"build/{name}.so"], check=True)
    (solver,) = native_solvers(root / f"build/{name}.so")
    assert (solver.name, set(solver.ops), solver.takes_sparse) == (name, ops, name == "linbox")
    page = (root / "docs/solvers.md").read_text()
    for op in ops:
        routines = {way.partition(" of ")[0] for way in assert_every_way_right(solver, op)}
        assert {routine for routine in routines if f"`{routine}`" not in page} == set()


def test_the_structs_in_python_are_those_of_the_header(compile_c):
    c = native_interface
    structs = {"matrix": c.Matrix, "problem": c.Problem, "solver": c.Entry}
    facts = {f"GF2BENCH_{op.upper()}": c.OPERATION_BITS[op] for op in OPERATIONS}
    facts |= {"GF2BENCH_VERSION": c.VERSION, "GF2BENCH_PACKED": c.PACKED, "GF2BENCH_CSR": c.CSR}
    facts["sizeof(struct timespec)"] = ctypes.sizeof(c.Timespec)
    for name, struct in (structs | {"clock": c.Clock, "plugin": c.Plugin}).items():
        facts[f"sizeof(gf2bench_{name})"] = ctypes.sizeof(struct)
        for field, _ in struct._fields_:
            facts[f"offsetof(gf2bench_{name}, {field})"] = getattr(struct, field).offset
    source = "#define _POSIX_C_SOURCE 200809L\n#include <time.h>\n#include <gf2bench.h>\n"
    library = ctypes.CDLL(compile_c(f"{source} long facts[] = {{{', '.join(facts)}}};"))
    values = (ctypes.c_long * len(facts)).in_dll(library, "facts")
    assert dict(zip(facts, values, strict=True)) == facts


def test_a_timed_batch_runs_each_state_once_and_frees_it_afterwards(compile_c):
    path = compile_c(listing("{MINE}"))
    (solver,), alive = native_solvers(path), ctypes.c_int.in_dll(ctypes.CDLL(path), "alive")
    solver.op = "rank"
    outputs, seconds = solver.timed([solver.prepare(BitMatrix.zeros(4, 4)) for _ in range(5)])
    assert [solver.rank(output) for output in outputs] == [1] * 5
    assert seconds > 0
    assert alive.value == 5
    del outputs
    assert alive.value == 0


def test_a_plugin_can_refuse_a_problem_or_a_machine(compile_c):
    other = '{.name = "other", .ops = 1, STEPS, .unavailable = absent, .build = "v2"}'
    mine, other = native_solvers(compile_c(listing(f"{{MINE}}, {other}")))
    assert (mine.unavailable(), other.unavailable()) == (None, "no such processor")
    assert (mine.build(), other.build()) == ("", "v2")
    with pytest.raises(Refusal, match="does not offer decompose"):
        mine.prepare(BitMatrix.zeros(2, 2))
    mine.op = "rank"
    with pytest.raises(Refusal, match="13 rows"):
        mine.prepare(BitMatrix.zeros(13, 2))


def test_entries_of_one_name_are_the_ways_of_one_solver(compile_c):
    ways = '{MINE, .way = "packed"}, {MINE, .way = "csr", .input = GF2BENCH_CSR}'
    (solver,) = native_solvers(compile_c(listing(ways)))
    solver.op, matrix = "rank", BitMatrix.from_array(oracle.bits(5, 5))
    assert solver.takes_sparse
    assert solver.choose(matrix) in ("packed", "csr")
    assert answer_of(solver, matrix) == answer_of(solver, matrix.to_sparse()) == 1


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("int nothing;", "has no gf2bench_describe"),
        ("void *gf2bench_describe(void) { return 0; }", "returned NULL"),
        ("int v[8] = {99}; void *gf2bench_describe(void) { return v; }", "version 99 .* again"),
        ("int v[8] = {1}; void *gf2bench_describe(void) { return v; }", "lists no solvers"),
        ("void lost(void); void *gf2bench_describe(void) { return lost; }", "symbol: lost"),
        (listing("{.ops = 1, STEPS}"), "solver 0 of libmine.so has no name"),
        (listing('{.name = "a", STEPS}'), "ops 0"),
        (listing('{.name = "a", .ops = GF2BENCH_RREF, STEPS}'), "has no result"),
        (listing("{MINE, .input = 7}"), "input 7"),
        (listing("{MINE}, {MINE}"), "solver 1 .* of an earlier one"),
    ],
    ids=lambda value: value if len(value) < 36 else "",
)
def test_a_faulty_plugin_is_refused_with_the_cause(compile_c, source, cause):
    with pytest.raises(ImportError, match=cause):
        native_solvers(compile_c(source))


def test_the_package_says_where_its_header_is():
    command = [sys.executable, "-m", "gf2bench.impls.solvers"]
    folder = subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    assert Path(folder, "gf2bench.h").is_file()
