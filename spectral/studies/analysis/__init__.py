"""All that the package can find out about one rule, and the page that tells it."""
