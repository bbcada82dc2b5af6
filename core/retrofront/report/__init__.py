"""The report as a page and as a PDF, and the other files and views made from a result.

`sections/` say what the report holds, as `blocks`. `page.py` and `pdf.py` only draw those.
"""
