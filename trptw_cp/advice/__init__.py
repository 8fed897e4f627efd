"""Questions about a plan that need no new solve: where a job could go, and what it would take."""
