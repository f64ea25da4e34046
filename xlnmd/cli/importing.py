"""The command `import`."""

import textwrap
from argparse import Namespace

from xlnmd.cli.batch import expanded
from xlnmd.hosts.file import FileHost
from xlnmd.hosts.importing import import_files
from xlnmd.sources.content import Choices
from xlnmd.sources.download import download
from xlnmd.sources.text import load


def bring_in(options: Namespace) -> int:
    if not options.files and not options.publisher:
        options.refuse("name a FILE, or give --from")
    book = FileHost(options.into)
    paths = [path for argument in options.files for path in expanded(argument, (".csv", ".tsv", ".txt"), "file")]
    files = [load(path) for path in dict.fromkeys(paths)] + (download(options.publisher) if options.publisher else [])
    product = (options.product or "").strip() or None
    choices = Choices(product, options.unit, options.compounding, options.as_zero, options.overwrite)
    account = import_files(book, files, choices)
    print(f"{options.into}:")
    for line in [*account.findings, *(f"Warning: {warning}" for warning in account.warnings)]:
        print(textwrap.fill(line, 100, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False))
    return 0
