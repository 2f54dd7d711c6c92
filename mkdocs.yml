site_name: rfa-plugin
site_description: The structure and scattering of mixtures of spheres
theme:
  name: readthedocs
  highlightjs: false  # or every page would load a script from elsewhere
extra_css: [style.css]
hooks: [docs/formulas.py]
exclude_docs: |
  /formulas.py
  __pycache__/
markdown_extensions:
  - pymdownx.arithmatex: { generic: true }
strict: true
validation: { omitted_files: warn, unrecognized_links: warn, anchors: warn }

nav:
  - Begin: [index.md, start.md]
  - Compute a structure: [structure.md, interactions.md, providers.md, analysis.md, sweeps.md]
  - Fit an experiment: [scattering.md, data.md, fitting.md, series.md, experiment.md, inversion.md]
  - Predict phases: [phases.md, cloud-point.md]
  - Judge and cite: [accuracy.md, theory.md, closures.md, performance.md, references.md, upgrading.md]
  - Work from another tool:
      - command.md
      - hosts/sasview.md
      - hosts/xarray.md
      - hosts/mixscatter.md
      - hosts/fitters.md
      - hosts/simulations.md
      - hosts/mctpy.md
      - hosts/jscatter.md
  - Extend it: [plugins.md, api.md, development.md]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warn_unknown_params: true }
            docstring_section_style: list
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            filters: ["!^_"]
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
