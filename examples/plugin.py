from gf2bench.impls import Solver


class PythonIntegers(Solver):
    name = "python-ints"

    def prepare(self, matrix):  # before every repeat; not timed
        return [int.from_bytes(row, "little") for row in matrix.to_packed()]

    def run(self, rows):  # the only timed step
        basis = {}
        for row in rows:
            while row and row.bit_length() in basis:
                row ^= basis[row.bit_length()]
            basis[row.bit_length()] = row
        return basis

    def rank(self, basis):  # not timed
        return len(basis.keys() - {0})
