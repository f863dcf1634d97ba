"""Why a job ends when it does."""
