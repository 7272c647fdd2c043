"""Every push to main gets its point in the history, however many are measured at once."""

import os
import subprocess

# Stands for `gf2bench history`. The first call lets another job push before it returns.
OVERTAKEN = """#!/bin/sh
echo "$2" >> "$3/history.jsonl"
if [ "$2" = slow ] && mkdir "$3/once" 2>/dev/null; then "$KEEP" quick "$3/other"; fi
"""


def test_a_job_that_is_overtaken_still_adds_its_point(git, commit, root, tmp_path, elsewhere):
    commit()
    git("init", "--bare", origin := elsewhere / "origin")
    git("remote", "add", "origin", origin)
    (elsewhere / "gf2bench").write_text(OVERTAKEN)
    (elsewhere / "gf2bench").chmod(0o755)
    keep = root / ".ci/keep-history"
    variables = os.environ | {"PATH": f"{elsewhere}:{os.environ['PATH']}", "KEEP": str(keep)}
    subprocess.run([keep, "slow", elsewhere / "out"], cwd=tmp_path, env=variables, check=True)
    assert git("show", "performance-history:history.jsonl", at=origin).split() == ["quick", "slow"]
    workflow = (root / ".github/workflows/performance.yml").read_text()
    assert "concurrency:" not in workflow
