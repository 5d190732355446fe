# Threads, memory and run time are set by each rule; short jobs run on the submitting machine.
executor: slurm
jobs: 50
local-cores: 2
retries: 2 # Each retry doubles the memory and adds the first run time again.
latency-wait: 60 # Shared file systems can be slow to show a finished file.
default-resources:
  mem_mb: 1000
  runtime: 10
  # slurm_partition: short
  # slurm_account: my-project
# These take seconds each, so several share one Slurm job.
groups:
  reserve_needs: reserve_needs
  monte_carlo: monte_carlo
group-components:
  reserve_needs: 10
  monte_carlo: 10
