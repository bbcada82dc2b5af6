"""Reading what a report says."""

import pypdfium2


def pdf_pages(path):
    """The text of each page, on one line."""
    texts = (page.get_textpage().get_text_bounded() for page in pypdfium2.PdfDocument(path))
    return [" ".join(text.replace("\u200b", "").split()) for text in texts]


def pdf_text(path):
    return " ".join(pdf_pages(path))
