# From the root of the checkout:
#   conda env create -f envs/environment.yaml && conda activate tiestore && pip install --no-deps .
name: tiestore
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
