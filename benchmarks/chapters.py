"""The chapters that a lab benchmark was asked for."""

import argparse
from pathlib import Path

from tests.support.book import CHAPTERS


def chosen(parser: argparse.ArgumentParser | None = None) -> list[Path]:
    parser = parser or argparse.ArgumentParser()
    parser.add_argument("chapter", nargs="*", type=int, help="numbers; by default, all")
    numbers = parser.parse_args().chapter
    if not set(numbers) <= set(range(len(CHAPTERS))):
        parser.error(f"the chapters are numbered from 0 to {len(CHAPTERS) - 1}")
    return [CHAPTERS[k] for k in numbers] or CHAPTERS
