package caching;

class Undo {
    private final String account;
    private final int balance;

    Undo(String account, int balance) {
        this.account = account;
        this.balance = balance;
    }

    void apply(Ledger ledger) {
        ledger.write(account, balance);
    }
}
