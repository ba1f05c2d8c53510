"""The loop that `protect` and `reinforce` share.

Two sides take turns. The defender chooses what covers the worst failures known so far, and a solve finds
the worst failure that this choice leaves. When that is no worse than what every choice must leave, the
choice is proven best (the covering decomposition of Israeli and Wood).
"""
