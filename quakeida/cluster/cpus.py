"""How many CPUs this process may use."""

import os

from dask.system import cpu_count

# A queue that does not confine a job to its CPUs still says how many it gave.
_GRANTED_CPUS = ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NCPUS", "NSLOTS", "LSB_DJOB_NUMPROC")


def usable_cpus() -> int:
    granted = (os.environ.get(name, "") for name in _GRANTED_CPUS)
    return min([cpu_count(), *(int(count) for count in granted if count.isdigit() and int(count))])
