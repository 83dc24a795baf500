"""LaTeX that needs only amsmath, and that stays on the page."""
