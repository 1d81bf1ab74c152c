"""A keyring that holds the feed's token, so that the terminal signs in with nobody typing."""

import json

from keyring.backend import KeyringBackend

TOKEN = "benchmark"


class Keyring(KeyringBackend):
    priority = 1

    def get_password(self, service, username):
        return json.dumps({"format": 1, "token": TOKEN, "passphrase": None})

    def set_password(self, service, username, password):
        raise NotImplementedError
