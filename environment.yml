# For conda and Binder. A test keeps this list in step with pyproject.toml.
name: betis
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - nbformat>=5.10
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2
  - papermill>=2.6
  - psutil>=5.9
  - pyyaml>=6.0
  - scipy>=1.13
  - tqdm>=4.66
  - pip
  - pip:
      - -e .
