"""Plain views of a network, to compare with what a file says."""


def edges(network):
    return [(network.ids[u], network.ids[v]) for u, v in zip(network.tail, network.head, strict=True)]


def column(table, name):
    return table.numbers(name, negative=True).tolist()


def noticed(network, words):
    return any(words in notice for notice in network.notices)
