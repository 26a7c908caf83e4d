import scipy.linalg  # noqa: F401
from threadpoolctl import threadpool_info, threadpool_limits

from magforge.runtime.core.threads import one_blas_thread


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_the_last_block_to_end_restores_the_threads():
    first = one_blas_thread()
    second = one_blas_thread()
    with threadpool_limits(2, "blas"):
        before = threads()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)  # as when two solves overlap in threads
        assert threads() == {1}
        second.__exit__(None, None, None)
        assert threads() == before == {2}
