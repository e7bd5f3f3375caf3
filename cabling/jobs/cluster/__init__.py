"""Running work on a dask.distributed cluster, which needs the "cluster" extra."""

from cabling.jobs.executors import Executor
from instances.basics.extras import require_library


def cluster_executor(address: str, threads_each: int = 1) -> Executor:
    require_library("distributed", "--scheduler")
    from cabling.jobs.cluster.executor import ClusterExecutor

    return ClusterExecutor(address, threads_each)
