"""The jobs, each a short procedure over the same skills."""
