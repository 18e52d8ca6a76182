"""Workers in the jobs of a Slurm cluster."""
