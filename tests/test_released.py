import subprocess
import sys


def test_a_program_for_the_first_release_prints_what_it_did_then(root, tmp_path):
    program = root / "tests/fixtures/program-0.1.0.py"
    done = subprocess.run([sys.executable, program], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == program.with_suffix(".txt").read_text(), done.stderr
    assert done.returncode == 0, done.stderr
