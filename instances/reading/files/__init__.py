"""From a file to bytes, text or a document, within limits."""
