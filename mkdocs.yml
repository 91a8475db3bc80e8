site_name: oxysep
site_description: What is the best way to make this much oxygen, at this purity, here?
strict: true
use_directory_urls: false # so that the pages open from a folder too; search needs a server
hooks: [docs/site_hooks.py]
exclude_docs: |
  *.py
  __pycache__/
extra_css: [site.css]
theme:
  name: readthedocs
  highlightjs: false # it would come from the network
  navigation_depth: 2
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Overview: index.md
  - Use:
      - first_steps.md
      - command_line.md
      - studies.md
      - comparing.md
      - fitting.md
      - python.md
      - notebooks.md
      - extending.md
      - upgrading.md
  - Models:
      - gases_and_machines.md
      - membranes.md
      - adsorption.md
      - plants.md
      - rig.md
      - cryogenics.md
      - devices.md
      - flight.md
      - economics.md
  - Evidence:
      - validation.md
      - paper_errors.md
      - reliability.md
      - benchmarks.md
  - Reference:
      - inputs.md
      - units.md
      - architecture.md
      - references.md
