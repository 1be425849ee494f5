"""Text in, ``Model`` out. Nothing here evaluates what a user wrote as code."""
