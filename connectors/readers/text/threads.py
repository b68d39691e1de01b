"""Parsing the blocks of one large file on all cores, in their order."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

import pyarrow as pa

from connectors.readers import limits

Block = TypeVar("Block")
Parsed = TypeVar("Parsed")


def ahead(parse: Callable[[Block], Parsed], blocks: Iterator[Block]) -> Iterator[tuple[Block, Parsed]]:
    """Each block with what `parse` makes of it. From the second on, threads work a few blocks ahead of the caller.

    A small file, or a look at a file's first rows, thus starts no thread. Arrow's count of cores obeys OMP_NUM_THREADS.
    """
    threads = min(pa.cpu_count(), limits.THREADS)
    yield from ((block, parse(block)) for block in islice(blocks, 1 if threads > 1 else None))
    if (second := next(blocks, None)) is None:
        return
    with ThreadPoolExecutor(threads, "parse") as pool:
        waiting: deque[tuple[Block, Future[Parsed]]] = deque([(second, pool.submit(parse, second))])
        while waiting:
            waiting.extend((block, pool.submit(parse, block)) for block in islice(blocks, threads + 1 - len(waiting)))
            block, parsed = waiting.popleft()
            yield block, parsed.result()
