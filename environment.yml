# Conda supplies Python; pip supplies the packages, at the same pinned versions as `make` uses.
name: epilib
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - -c constraints.txt
      - -e .[book,test]
