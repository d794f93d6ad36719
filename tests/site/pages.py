from pathlib import Path

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
SOURCES = {
    path.relative_to(ROOT / "book").with_suffix("").as_posix(): path.read_text("utf-8")
    for path in sorted(ROOT.glob("book/**/*.md"))
}
EXECUTABLE = [page for page, source in SOURCES.items() if "```{code-cell}" in source]
PHONE = {"viewport": {"width": 375, "height": 800}, "has_touch": True}
