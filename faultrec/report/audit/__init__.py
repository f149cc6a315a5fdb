"""What an audit shows: progress, the summary, the CSV sheet and the HTML index."""
