"""From text and workbooks to tables whose rows and columns are accounted for."""
