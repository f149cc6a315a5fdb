"""Run a command and print its seconds, peak bytes and exit status.

This is a small process of its own, since a child's peak memory is never counted as less than its parent's.
"""

import os
import sys
import time

if __name__ == "__main__":
    no_output = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    started = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=no_output), 0)
    seconds = time.perf_counter() - started
    print(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), os.waitstatus_to_exitcode(status))
