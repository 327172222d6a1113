"""The real command, with an engine that misbehaves on the records of certain devices."""

import ctypes
import resource
import signal
import time

import numpy as np

from service.cli.main import main
from workers.jobs import inputs

read_bundle = inputs.read_bundle


def poisoned(bundle):
    record = read_bundle(bundle)
    if record.device == "crash":
        ctypes.string_at(0)
    if record.device == "slow":
        time.sleep(600)
    if record.device == "stuck":  # as inside a C call that never returns
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])
        ctypes.PyDLL(None).sleep(600)
    if record.device == "greedy":
        np.ones(1 << 28)
    return record


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    inputs.read_bundle = poisoned
    main()
