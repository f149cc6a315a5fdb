"""The `faultrec` process."""

import gc

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # about twice what the imports make


def run() -> None:
    """Spare a short command the collector's passes over its modules, which take longer than its analysis."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from faultrec.cli import main

    try:
        main(prog_name="faultrec")
    finally:
        gc.freeze()  # Python would search all of it again as it exits


if __name__ == "__main__":
    run()
