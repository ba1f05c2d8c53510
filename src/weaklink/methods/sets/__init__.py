"""One search over a problem's actions, which needs only `evaluate`.

It serves groups, areas, a caller's own measure and a caller's own question.
"""
