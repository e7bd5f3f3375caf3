"""What every room needs: errors, messages, field types, validation and map projections."""
