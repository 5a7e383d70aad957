"""Running many tasks: threads, processes or a cluster, with checkpoints."""
