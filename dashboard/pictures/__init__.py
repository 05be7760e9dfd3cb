"""The larger pictures, which the pages and the lessons share."""
