"""What the HTML report and the PDF summary share, and the summary itself."""
