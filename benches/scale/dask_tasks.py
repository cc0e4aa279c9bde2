"""Prints how many empty tasks a second Dask runs on two local workers."""

import time

from distributed import Client

TASKS: int = 3000


def nothing(index: int) -> int:
    return index


def main() -> None:
    with Client(
        n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1"
    ) as client:
        client.gather(client.map(nothing, range(-100, 0)))
        started = time.perf_counter()
        client.gather(client.map(nothing, range(TASKS)))
        print(TASKS / (time.perf_counter() - started))


if __name__ == "__main__":
    main()
