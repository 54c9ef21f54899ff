"""Any file in, a table with a header and typed columns out. Nothing here knows of prices."""
