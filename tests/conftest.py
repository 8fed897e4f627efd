import os
import signal

from hypothesis import HealthCheck, settings

# Seeded, so that a failure repeats. TRPTW_EXAMPLES=2000 makes a longer hunt.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("TRPTW_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background jobs ignore Ctrl-C, and so would the tests of it and the processes that they start.
signal.signal(signal.SIGINT, signal.default_int_handler)
