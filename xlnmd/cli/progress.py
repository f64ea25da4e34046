"""A progress bar on the terminal."""

from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from xlnmd.analyses.inputs import Reporter


@contextmanager
def progress_bar() -> Iterator[Reporter]:
    """It shows on standard error, and only if that is a terminal."""
    with tqdm(
        total=1.0, leave=False, disable=None, bar_format="{desc:<32.32} {bar:30} {percentage:3.0f}% {elapsed}"
    ) as bar:

        def report(task: str, share: float) -> None:
            if not bar.disable:
                bar.n = share
                bar.set_description_str(task)

        yield report
