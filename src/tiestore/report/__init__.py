"""Terminal summaries, figures and the HTML pages."""
