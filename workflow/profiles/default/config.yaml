# Snakemake applies this profile to every run of the workflow.
rerun-incomplete: true # A killed job's output is redone without being asked.
keep-going: true # One failed job does not stop the others.
rerun-triggers: [mtime, params, input, software-env] # Code counts by its digest, a param.
nolock: true # The workflow takes a lock of its own, which a killed run does not leave behind.
