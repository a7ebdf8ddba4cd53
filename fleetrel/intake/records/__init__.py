"""The kinds of record, the rules that they must meet, and storing them."""
