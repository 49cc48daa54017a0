-- A row is written before sbatch is called, and removed once Slurm is done with the job. It
-- outlives a job that is deleted, so that scancel is still called after a restart.
CREATE TABLE submissions (
    job TEXT PRIMARY KEY,
    slurm_id INTEGER  -- NULL while it is not known whether sbatch got through
) STRICT;

-- JSON for the job's document: its id, state and reason in Slurm.
ALTER TABLE jobs ADD COLUMN slurm TEXT;
