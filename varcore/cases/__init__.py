"""What is measured, and how: one description for page, link, command, workspace and desk."""
