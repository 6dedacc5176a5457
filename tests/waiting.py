import time


def until(condition, seconds=30):
    """For tests with real processes. The limit only ends a hang, and measures nothing."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)
    return value
