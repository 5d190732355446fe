"""An operator who runs given sizes through every hour of history, and sees no future."""
