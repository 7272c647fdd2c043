import pytest


@pytest.fixture(autouse=True)
def _a_time_counts_only_if_its_answer_was_checked(benchmark, request):
    """pytest-benchmark would otherwise show and save the times of a test that then failed."""
    yield
    timed = request.config._benchmarksession.benchmarks
    if benchmark.stats in timed and not benchmark.extra_info.get("verified"):
        timed.remove(benchmark.stats)
