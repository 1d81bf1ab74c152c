"""Choosing between the current account and all of them."""

from terminal.ui.kit import AccountPicker, Workbench


class Scope(AccountPicker):
    """Follows and sets the current account, except while it shows all accounts."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, follow=False, everything=True)
        self.is_all = False
        self.set_account(bench.account)
        self.picked.connect(self._choose)
        bench.account_changed.connect(self._follow)

    def show_all(self, everything: bool) -> None:
        self.is_all = everything
        self.set_account("" if everything else self._bench.account)

    def _choose(self, account: str) -> None:
        self.is_all = not account
        if account:
            self._bench.set_account(account)

    def _follow(self, account: str) -> None:
        if not self.is_all:
            self.set_account(account)
