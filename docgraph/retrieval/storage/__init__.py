"""The index file: its tables, its arrays and its postings."""
