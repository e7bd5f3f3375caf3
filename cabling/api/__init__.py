"""What `import cabling` offers: loading, solving, saving, energy and layout."""
