"""The Monitor page, saving and opening a workspace, and report downloads."""
