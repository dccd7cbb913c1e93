# From this folder: conda env create -f environment.yml && conda activate mclab && mclab
name: mclab
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - anywidget>=0.9.13
  - cloudpickle>=3.0
  - ipykernel>=6.29
  - ipywidgets>=8.1,<9
  - jupyterlab>=4.2
  - matplotlib>=3.9,<3.12
  - nbclient>=0.10
  - nbformat>=5.10
  - numpy>=2.0
  - pillow>=10.3
  - scipy>=1.15
  - sympy>=1.13
  - tqdm>=4.66
  - voila>=0.5.11,<0.6
  # For `pytest --nbval notebooks`
  - nbval>=0.11
  - pytest>=8.2
  - pip
  - pip:
      - --editable .
