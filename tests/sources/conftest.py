import openpyxl
import pytest

from tests import books
from xlnmd.cli import main


class Desk:
    """A workbook, and the command that imports into it."""

    def __init__(self, folder, capsys):
        self.folder, self.book, self._capsys = folder, folder / "bank.xlsx", capsys
        self.start()

    def start(self, settings=None, **sheets):
        chosen = [["Setting", "Value"], *map(list, (settings or {}).items())]
        books.save(self.book, {"Settings": chosen, "Curves": [["Date"]]} | sheets)

    def file(self, content, name="data.csv"):
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return self.folder / name

    def _run(self, arguments, status):
        found = main(["import", *map(str, arguments), "--into", str(self.book)])
        told = " ".join("".join(self._capsys.readouterr()).split())
        assert found == status, told
        return told

    def imports(self, *arguments):
        return self._run(arguments, 0)

    def refuses(self, *arguments):
        before = self.book.read_bytes()
        told = self._run(arguments, 1)
        assert self.book.read_bytes() == before
        return told

    def rows(self, sheet="Curves"):
        """By heading, without blanks, and with dates as text."""
        book = openpyxl.load_workbook(self.book, read_only=True)
        header, *rows = book[sheet].values
        book.close()
        pairs = ([(head, v) for head, v in zip(header, row, strict=False) if v is not None] for row in rows)
        return [{head: f"{v:%Y-%m-%d}" if hasattr(v, "year") else v for head, v in row} for row in pairs]


@pytest.fixture
def desk(tmp_path, capsys):
    return Desk(tmp_path, capsys)
