"""The paper's tables, figure and claims, with this run's measurements beside the published ones."""
