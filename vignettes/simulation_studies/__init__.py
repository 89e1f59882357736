"""The papers' simulation studies, one module a paper."""
