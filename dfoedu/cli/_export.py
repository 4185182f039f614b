"""The course as a book of HTML pages that work from disk."""

import shutil
from pathlib import Path

from dfoedu.cli._book import manual
from dfoedu.cli._book.body import body_of
from dfoedu.cli._book.book import Book
from dfoedu.cli._book.pages import Page
from dfoedu.cli._execute import NotebookError, execute


def export(source: Path, folder: Path) -> list[str]:
    """Run each notebook of `source` and write its page. Returns what went wrong; the other pages are still written."""
    paths = sorted(source.glob("*.ipynb"))
    if not paths:
        return [f"there are no notebooks in {source}"]
    folder.mkdir(parents=True, exist_ok=True)
    problems, chapters, offered = [], [], manual.offered(source)
    for path in paths:
        print(f"Running {path.name}", flush=True)
        try:
            notebook = execute(path)
        except NotebookError as error:
            problems.append(f"{path.name} is left out: {error}")
            continue
        chapters.append(Page(path.stem, notebook, body_of(notebook, source, offered)))
        _note(path.name, chapters[-1].body.losses)
    book = Book(chapters, manual.appendices(chapters, offered))

    pages = {book.front_name: book.front_page()}
    for chapter in chapters:
        pages[chapter.name] = book.page(chapter)
    for appendix in book.appendices:
        pages[appendix.name] = book.page(appendix)
        _note(f"{appendix.name}.html", appendix.body.losses)

    files = book.files | {f"{name}.html": text.encode() for name, text in pages.items()}
    _copy_linked(chapters, source, folder, {address.casefold() for address in files})
    for address, content in files.items():
        (folder / address).parent.mkdir(parents=True, exist_ok=True)
        (folder / address).write_bytes(content)
    print(f"Wrote {len(chapters)} of {len(paths)} pages. Open {folder / 'index.html'}")
    return problems


def _note(name: str, losses: list[str]) -> None:
    for loss in losses:
        print(f"Note on {name}: {loss}", flush=True)


def _copy_linked(chapters: list[Page], source: Path, folder: Path, taken: set[str]) -> None:
    for chapter in chapters:
        for file in chapter.body.files:
            target = folder / file
            if file.as_posix().casefold() in taken:
                _note(f"{chapter.name}.ipynb", [f"it links to {file}, whose place is taken by a file of the book"])
            elif not (target.exists() and target.samefile(source / file)):
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source / file, target)
