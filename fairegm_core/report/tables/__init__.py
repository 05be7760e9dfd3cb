"""Tables for reading and for export, one file for each subject."""
