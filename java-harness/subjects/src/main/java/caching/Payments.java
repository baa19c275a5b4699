package caching;

class Payments {
    final Ledger ledger;
    private final Rates rates;

    Payments(Ledger ledger, Rates rates) {
        this.ledger = ledger;
        this.rates = rates;
    }

    @Transactional
    int pay(String payer, String payee, int amount, String currency) {
        int converted = rates.convert(amount, currency);
        // Credit comes first, so a refused debit leaves something to roll back.
        credit(payee, converted);
        int cost = converted + rates.fee(currency);
        debit(payer, cost);
        return cost;
    }

    private void credit(String account, int amount) {
        ledger.write(account, ledger.read(account) + amount);
    }

    private void debit(String account, int amount) {
        int balance = ledger.read(account);
        if (balance < amount) {
            throw new IllegalStateException(account + " is short by " + (amount - balance));
        }
        ledger.write(account, balance - amount);
    }
}
