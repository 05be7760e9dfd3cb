"""What leaves the program: charts/, tables/, and the documents that are made of them."""
