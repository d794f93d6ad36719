format: jb-book
root: book/intro
parts:
  - caption: The papers
    chapters:
      - file: book/papers/chen
  - caption: Reference
    chapters:
      - file: book/reference/bibliography
