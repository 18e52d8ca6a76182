"""Workers in the jobs of a Slurm cluster, and what it means to be inside such a job."""
