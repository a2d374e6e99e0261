import pytest


@pytest.fixture(params=["pdfium", "pdfplumber"])
def engine(request):
    return request.param
