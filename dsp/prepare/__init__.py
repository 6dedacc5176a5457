"""From samples to clean epochs: filters, triggers, screening and the heart."""
