"""Options on Japanese government bond futures, and the futures themselves."""
