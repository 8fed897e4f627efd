"""Name to method. Each method is a module here with a frozen dataclass `Options` and `run(run, options)`."""
