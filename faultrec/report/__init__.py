"""Show a result: as text, JSON, plots or a page. Nothing is computed here."""
