#!/bin/sh
#SBATCH --job-name=costas
#SBATCH --array=1-16
#SBATCH --cpus-per-task=1
#SBATCH --mem=1G
#SBATCH --time=01:00:00

# The 16 is written out, not taken from the size of the array, so that `--array=7` reruns share 7 of 16.
exec ./share.sh costas.cbc "$SLURM_ARRAY_TASK_ID" 16 answers
