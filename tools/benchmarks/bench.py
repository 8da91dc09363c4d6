"""Quaver beside its peers, on the same jobs and cores. Run it on an idle machine; all cases take most of an hour."""

import argparse
import tempfile
from collections.abc import Callable
from functools import partial, update_wrapper
from pathlib import Path

import column
import frames
import reading
from measure import print_heading


def main() -> None:
    records: list[Path] = []
    cases: dict[str, Callable[[Path], None]] = {
        "scipy": column.scipy,
        "calculix": column.calculix,
        "full": column.full,
        "variants": column.variants,
        "two-beam": frames.two_beam,
        "frames": update_wrapper(partial(frames.frames, records=records), frames.frames),
        "stages": column.stages,
        "sizes": column.sizes,
        "iterative": column.iterative,
        "reading": reading.reading,
        "suite": update_wrapper(partial(frames.suite, records=records), frames.suite),
    }
    listing = "cases:\n" + "\n".join(f"  {name:10}{case.__doc__}" for name, case in cases.items())
    parser = argparse.ArgumentParser(
        "tools/bench", None, __doc__, listing, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help="all, unless some are named")
    parser.add_argument(
        "--records", type=Path, nargs="+", default=[], metavar="FILE", help="in g, in place of artificial ones"
    )
    options = parser.parse_args()
    if unknown := set(options.cases) - set(cases):
        parser.error(f"there is no case {unknown.pop()}; use {', '.join(cases)}")
    records += options.records
    print_heading()
    with tempfile.TemporaryDirectory() as work:
        for name, case in cases.items():
            if name in options.cases or not options.cases:
                case(Path(work))


if __name__ == "__main__":
    main()
