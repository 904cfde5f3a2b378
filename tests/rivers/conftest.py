import pytest


@pytest.fixture(scope="session")
def column():
    """column(table, name, **where) is a list of figures, to be compared with exact ones."""

    def column(table, name, **where):
        for key, value in where.items():
            table = table[table[key] == value]
        return pytest.approx(list(table[name]), rel=1e-6, abs=1e-6)

    return column
