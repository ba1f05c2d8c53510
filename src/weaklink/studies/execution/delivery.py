"""The networks that this process holds, under the tokens that tasks name them by."""

import pickle
import uuid
from collections import deque
from weakref import WeakKeyDictionary, WeakValueDictionary

from weaklink.model.network import Network

_tokens: WeakKeyDictionary[Network, str] = WeakKeyDictionary()
_networks: WeakValueDictionary[str, Network] = WeakValueDictionary()
"""The networks in this process. Threads and forked workers find the caller's own here."""
_received: deque[Network] = deque(maxlen=4)
"""Keeps the latest arrivals alive, without letting a long-lived worker fill up."""


def token_of(network: Network) -> str:
    """The name that workers know this network by."""
    token = _tokens.setdefault(network, uuid.uuid4().hex)
    _networks[token] = network
    return token


def receive(token: str, parcel: bytes | None) -> Network | None:
    """The network of this token, unpacked from `parcel` if this process doesn't hold it yet."""
    network = _networks.get(token)
    if network is None and parcel is not None:
        network = unpack(token, parcel)
        _received.append(network)
    return network


def unpack(token: str, parcel: bytes) -> Network:
    """The network in a parcel. Tasks find it by its token for as long as the caller keeps it."""
    return _networks.setdefault(token, pickle.loads(parcel))
