"""The progress bar: a widget in a notebook, and text in a terminal."""

import contextlib
from collections.abc import Callable, Iterator

DELAY_SECONDS = 0.5  # a quick run shows none
LAYOUT = "{percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"


@contextlib.contextmanager
def progress_bar(shown: bool) -> Iterator[Callable[[float], object]]:
    """Yields a function that takes the share that is done, from 0 to 1."""
    if not shown:
        yield lambda done: None
        return
    from tqdm.auto import tqdm  # It can warn of missing widgets when it is imported.

    with tqdm(total=1, bar_format=LAYOUT, delay=DELAY_SECONDS, leave=False, miniters=0) as bar:
        yield lambda done: bar.update(done - bar.n)
