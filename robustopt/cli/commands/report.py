"""``robustopt report``."""

from pathlib import Path


def command(*folders: Path, output: Path | None = None) -> int:
    """Write the report again, from the stored records of every sweep in these folders.

    Parameters
    ----------
    folders
        Output folders of ``robustopt run``.
    output
        Where to write the report. By default, in the first folder.
    """
    from robustopt.cli.sweeps import print_sweep
    from robustopt.sweep.run import report_sweeps

    sweep = report_sweeps(*folders, output=output)
    return print_sweep(sweep, f"{len(sweep.trials)} instance{'s' * (len(sweep.trials) != 1)}")
