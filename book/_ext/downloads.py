"""What the site offers beside its pages: notebooks, launch links, and results at stable paths."""

import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from plain_notebook import plain_notebook
from pybtex.database import parse_file
from sphinx.application import Sphinx

NOTEBOOK_BRANCH = "notebooks"  # the workflow pushes the notebooks there, for Binder and Colab


def github_name(url: str) -> str:
    """OWNER/NAME from the repository setting; empty while it is unset."""
    match = re.fullmatch(r"https://github\.com/([\w.-]+/[\w.-]+?)(?:\.git)?/?", url)
    if url and not match:
        raise ValueError(
            f"repository.url must look like https://github.com/OWNER/NAME, got {url!r}"
        )
    return match[1] if match else ""


def notebook_links(page: str, has_solutions: bool, repository: str) -> str:
    name, root = Path(page).name, "../" * page.count("/")
    files = {"full": name, "student": f"{name}-student"} if has_solutions else {"download": name}
    links = [
        f'<a download href="{root}notebooks/{f}.ipynb">{label}</a>' for label, f in files.items()
    ]
    if repository:
        file = f"{files.get('student', name)}.ipynb"
        binder = f"https://mybinder.org/v2/gh/{repository}/{NOTEBOOK_BRANCH}?labpath={file}"
        colab = (
            f"https://colab.research.google.com/github/{repository}/blob/{NOTEBOOK_BRANCH}/{file}"
        )
        links += [f'<a href="{binder}">open in Binder</a>', f'<a href="{colab}">open in Colab</a>']
    return f'<p class="notebook-links">This page as a notebook: {" · ".join(links)}</p>'


def _repository(app: Sphinx) -> str:
    return github_name(app.config.html_theme_options.get("repository_url") or "")


def _source_buttons(app: Sphinx, config: Any) -> None:
    for button in ("use_repository_button", "use_source_button", "use_issues_button"):
        config.html_theme_options[button] = bool(_repository(app))


def _citations(app: Sphinx) -> dict[str, str]:
    short = {}
    for key, entry in parse_file(Path(app.srcdir) / app.config.bibtex_bibfiles[0]).entries.items():
        names = [" ".join(p.prelast_names + p.last_names) for p in entry.persons["author"]]
        authors = " and ".join(names) if len(names) <= 2 else f"{names[0]} et al."
        short[key] = f"{authors}, {entry.fields['year']}"
    return short


def _labels(app: Sphinx) -> dict[str, str]:
    """Where each page's label is on the published site, once there is one."""
    if not (repository := _repository(app)):
        return {}
    site = "https://{}.github.io/{}".format(*repository.split("/"))
    labels = app.env.domains["std"].labels
    return {label: f"{site}/{page}.html#{target}" for label, (page, target, _) in labels.items()}


def _offer_notebooks(app: Sphinx, tree: nodes.document, page: str) -> None:
    if app.builder.format != "html":
        return
    source = Path(app.env.doc2path(page)).read_text("utf-8")
    if "```{code-cell}" not in source:
        return
    repository, has_solutions = _repository(app), "{solution-start}" in source
    results = [
        n.astext() for n in tree.findall(nodes.inline) if n["classes"] == ["output", "text_plain"]
    ]
    installation = (
        "import importlib.util\n\nif not importlib.util.find_spec('epilib'):\n"
        f"    %pip install -q git+https://github.com/{repository}"
    ) * bool(repository)
    folder = Path(app.outdir) / "notebooks"
    folder.mkdir(parents=True, exist_ok=True)
    for ending, full in [("", True), ("-student", False)][: 1 + has_solutions]:
        text = plain_notebook(source, results, _citations(app), _labels(app), installation, full)
        (folder / f"{Path(page).name}{ending}.ipynb").write_text(text, "utf-8")
    title = next(tree.findall(nodes.title))
    title.parent.insert(
        1, nodes.raw("", notebook_links(page, has_solutions, repository), format="html")
    )


def _copy_results(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Sphinx names its files by their hashes; the CODECHECK manifest needs names that last."""
    if app.builder.format != "html":
        return
    folder = Path(app.outdir) / "results"
    folder.mkdir(parents=True, exist_ok=True)
    for figure in tree.findall(nodes.figure):
        for image in figure.findall(nodes.image):
            shutil.copy(
                Path(app.srcdir) / image["candidates"]["*"], folder / f"{figure['ids'][0]}.png"
            )
    for download in tree.findall(lambda node: node.tagname == "download_reference"):
        shutil.copy(app.env.relfn2path(download["reftarget"], page)[1], folder)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", _source_buttons)
    app.connect("doctree-resolved", _offer_notebooks)
    app.connect("doctree-resolved", _copy_results)
    return {"parallel_read_safe": True}
