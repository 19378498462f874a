"""One analysis written up as text, as JSON and as a page.

- `sentences`, `definitions`: the results and the method in words.
- `document`: the results as plain lists and dicts.
- `listings`, `curve`, `figures`: the tables and the pictures.
- `page`, `report`: the parts of an HTML page, and the page itself.
- `writing`: saving a file.
"""
