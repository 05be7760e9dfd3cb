import time

import psutil


def wait_for(condition, seconds=180):
    """Gives the condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def workers_under(pid):
    """The living worker processes that descend from this one."""
    children = psutil.Process(pid).children(recursive=True)
    return [p for p in children if is_alive(p) and "fairegm_core.runs.worker" in p.cmdline()]


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
