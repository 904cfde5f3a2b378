"""The superbasic variables: their directions, line searches and exchanges with the basis."""
