"""What the pages share: the frame, the sidebar's settings, cached results and safe display."""
