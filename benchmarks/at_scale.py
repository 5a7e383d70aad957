"""The largest groups and Smith forms, in one run, so that they share their yardsticks."""

import irregular
import lattices
import sparse_smith

if __name__ == "__main__":
    for part in (lattices, irregular, sparse_smith):
        part.measure()
